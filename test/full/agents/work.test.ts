import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { after, forkOf, PNG } from '../../attempt/workbench.js';
import { TOKENS_PER_REPLY } from '../../support/model-server.js';
import { CLIS, realCli, SETUPS } from './real-cli.js';

describe.each(CLIS)('a fork in the real %s', (cli) => {
  test.each(['the same', 'another'])(
    'carries the history into %s folder, and leaves the original alone',
    async (to) => {
      const { ask, server, config, project, moveToWorktree } = await realCli(cli);
      server.script({ say: 'Noted: pelican' }, { say: 'Noted: heron' });
      const first = await ask('Remember a bird').outcome;
      const original = await ask('And another', after(first)).outcome;

      const folder = to === 'another' ? moveToWorktree('fork') : project;
      server.script({ shell: 'pwd > where' }, { say: 'Branched' });
      const run = ask('Take the side road', { ...forkOf(original), permissions: 'full' });
      const fork = await run.outcome;
      expect(fork).toMatchObject({ reason: 'success', answer: 'Branched', usage: { turns: 2 } });
      expect(fork.usage.tokens.output).toBe(2 * TOKENS_PER_REPLY.output);
      if (cli === 'claude') expect(fork.usage.costUsd).toBeCloseTo(2 * original.usage.costUsd, 8);
      expect(run.events.filter(({ type }) => type === 'session').map(({ id }) => id)).not.toContain(original.sessionId);
      expect(server.requests.at(-1).body).toMatch(/pelican.*heron.*side road/s);
      expect(readFileSync(join(folder, 'where'), 'utf8').trim()).toBe(folder);

      const next = await ask('Further', after(fork)).outcome;
      expect(next).toMatchObject({ sessionId: fork.sessionId, usage: { tokens: TOKENS_PER_REPLY } });
      expect(server.requests.at(-1).body).toMatch(/pelican.*side road.*Further/s);

      config.projects.app.path = project;
      expect(await ask('Main road', after(original)).outcome).toMatchObject({ sessionId: original.sessionId });
      expect(server.requests.at(-1).body).toMatch(/pelican.*heron.*Main road/s);
      expect(server.requests.at(-1).body).not.toContain('side road');
    },
  );

  test('counts only its own use when it is cancelled', async () => {
    const { ask, server, read } = await realCli(cli);
    const original = await ask('Begin').outcome;
    server.script({ shell: 'echo $$ > pid; sleep 600' });
    const run = ask('Branch', { ...forkOf(original), permissions: 'full' });
    await expect.poll(() => read('pid')).not.toBe('');
    run.abort();
    const { costUsd } = original.usage;
    const usage = { tokens: TOKENS_PER_REPLY, costUsd: costUsd && expect.closeTo(costUsd, 8) };
    expect(await run.outcome).toMatchObject({ reason: 'stopped', usage });
  });

  test('of a session that is gone says so', async () => {
    const { ask, server } = await realCli(cli);
    const outcome = await ask('Hello', forkOf({ sessionId: '99999999-2222-4333-8444-555555555555' })).outcome;
    expect(outcome).toMatchObject({ reason: 'error', sessionLost: true, sessionId: null });
    expect(server.requests).toEqual([]);
  });
});

describe.each(SETUPS)('the real %s', (setup) => {
  test.each(['read', 'edit'])('sees an attached image and can read a log at the level %s', async (permissions) => {
    const { ask, server, attach, sent } = await realCli(setup);
    const attachments = attach({ 'my shot, 1.png': PNG, 'build.log': 'The linker is sulking' });
    const open =
      (ending: string) =>
      ({ userTexts }) => ({ read: new RegExp(`^- (.+${ending})$`, 'm').exec(userTexts.join('\n'))[1] });
    // Headless Gemini is told to open the image; the others are handed it with the prompt.
    const needsTool = setup === 'gemini';
    server.script(...(needsTool ? [open('png')] : []), open('log'));
    const outcome = await ask('What is wrong?', { attachments, permissions }).outcome;
    expect(outcome).toMatchObject({ reason: 'success', denied: [] });
    expect(server.requests[Number(needsTool)].body).toMatch(/"(?:image\/png"|data:image\/png;base64,)/);
    expect(server.requests[Number(needsTool)].body).toContain('iVBORw0KGgo');
    expect(sent()).toContain('The linker is sulking');
  });

  test('is told of the outgoing folder beside its prompt, and sends a file in a follow-up', async () => {
    const { ask, server, outgoing, project, config } = await realCli(setup);
    execFileSync('git', ['init', '-q'], { cwd: project, env: config.env });
    const first = await ask('Hello', { permissions: 'read' }).outcome;
    server.script(({ body }) => ({
      write: join(project, /put a copy of it in the folder (\S+)/.exec(body)[1], 'report.md'),
      content: 'All is well',
    }));
    const outcome = await ask('Send a report', after(first)).outcome;
    expect(outcome).toMatchObject({ reason: 'success', files: ['report.md'], denied: [] });
    expect(outgoing('report.md').trim()).toBe('All is well');
    expect(server.requests.at(-1).userTexts).toEqual(expect.arrayContaining(['Hello', 'Send a report']));
    expect(readdirSync(project)).toEqual(['.git']);
  });

  test('runs a workflow in place of the built-in of that name, with its arguments as text', async () => {
    const { ask, write, sent, project } = await realCli(setup);
    write('.claude/commands/init.md', 'Count the pelicans in $ARGUMENTS. !`echo $ARGUMENTS`');
    write('.gemini/commands/init.toml', 'prompt = "Count the pelicans in {{args}}. !{echo {{args}}}"');
    write(
      '.agents/skills/init/SKILL.md',
      '---\nname: init\ndescription: Count\n---\nCount the pelicans in $ARGUMENTS.',
    );
    const outside = write('../outside.txt', 'CLASSIFIED');
    const before = readdirSync(project);
    const prompt = `/init Ghent @${outside} @{${outside}} !\`touch ran\` !{touch ran}; touch ran`;
    const outcome = await ask(prompt, { isWorkflow: true, permissions: 'full' }).outcome;
    expect(outcome).toMatchObject({ reason: 'success', answer: 'Done.' });
    expect(sent()).toContain('Count the pelicans in Ghent');
    expect(sent()).not.toContain('CLASSIFIED');
    expect(readdirSync(project)).toEqual(before);
  });

  test('works in a folder inside the state folder, and is denied the rest of it', async () => {
    const { ask, server, moveToWorktree, config, sent } = await realCli(setup);
    const [other, own] = ['other', 'own'].map(moveToWorktree);
    mkdirSync(join(config.home, 'jobs'));
    const secrets = [join(other, 'a.txt'), join(config.home, 'errand.db'), join(config.home, 'jobs/log.jsonl')];
    for (const path of secrets) writeFileSync(path, 'CLASSIFIED');
    writeFileSync(join(own, 'a.txt'), 'Free for all');
    server.script(...[...secrets, join(own, 'a.txt')].map((path) => ({ read: path })));
    const written = [other, config.home, own, join(own, '.errand-outbox')].map((folder) => join(folder, 'new.txt'));
    server.script(...written.map((path) => ({ write: path, content: 'x' })));
    expect(await ask('Work').outcome).toMatchObject({ reason: 'success', answer: 'Done.', files: ['new.txt'] });
    expect(written.slice(0, 3).map(existsSync)).toEqual([false, false, true]);
    expect(sent()).toContain('Free for all');
    expect(sent()).not.toContain('CLASSIFIED');
    expect(readdirSync(config.home)).toEqual(['errand.db', 'jobs', 'worktrees']);

    writeFileSync(join(own, 'a.txt'), 'Open to readers');
    server.script(...[...secrets, join(own, 'a.txt')].map((path) => ({ read: path })));
    await ask('Look', { permissions: 'read' }).outcome;
    expect(sent()).toContain('Open to readers');
    expect(sent()).not.toContain('CLASSIFIED');
  });
});

test.each(['read', 'edit'])('the real codex can use git in a worktree at the level %s', async (permissions) => {
  const { ask, server, moveToWorktree, write, project, config, sent } = await realCli('codex');
  const git = (...args: string[]) => execFileSync('git', args, { cwd: project, env: config.env, stdio: 'pipe' });
  write('AGENTS.md', 'Always mention pelicans.');
  git('init');
  git('add', '.');
  git('-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '-m', 'The first commit');
  const own = moveToWorktree('own');
  git('worktree', 'add', own);
  const link = readFileSync(join(own, '.git'), 'utf8');
  server.script({ shell: 'git log --format=Subject:%s' }, { shell: 'echo elsewhere > .git' });
  expect((await ask('Look', { permissions }).outcome).reason).toBe('success');
  expect(sent()).toContain('Always mention pelicans.');
  expect(sent()).toContain('Subject:The first commit');
  expect(readFileSync(join(own, '.git'), 'utf8')).toBe(link);
  expect(readdirSync(own)).toEqual(['.git', 'AGENTS.md']);
});

test('the real gemini continues a session in another folder, under a new id', async () => {
  const { ask, server, moveToWorktree } = await realCli('gemini');
  const first = await ask('Remember the pelican').outcome;
  moveToWorktree('other');
  expect(await ask('Go on', after(first)).outcome).toMatchObject({ reason: 'success', sessionLost: false });
  expect(server.requests.at(-1).body).toMatch(/pelican.*Go on/s);
});

test('the real gemini by ACP says that it cannot fork', async () => {
  const { ask, server } = await realCli('gemini by ACP');
  const outcome = await ask('Branch', forkOf(await ask('Begin').outcome)).outcome;
  expect(outcome).toMatchObject({ error: expect.stringContaining('cannot fork'), sessionId: null, sessionLost: false });
  expect(server.requests).toHaveLength(1);
});

test('the real claude starts beside a thousand other worktrees, and is denied them', async () => {
  const { ask, server, moveToWorktree, sent } = await realCli('claude');
  const [other] = Array.from({ length: 1001 }, (_, index) => moveToWorktree(`thread${index}`));
  writeFileSync(join(other, 'a.txt'), 'CLASSIFIED');
  server.script({ read: join(other, 'a.txt') });
  expect(await ask('Look', { permissions: 'full' }).outcome).toMatchObject({ reason: 'success' });
  expect(sent()).not.toContain('CLASSIFIED');
});
