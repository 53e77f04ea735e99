import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commandsOf } from '../../src/chat/commands/index.js';
import { ERRAND, spawnErrand } from '../support/bot-process.js';
import { startChatBot } from '../support/chat.js';
import { docExamples } from '../support/doc-examples.js';
import { serve, spawnApiBot, startApiBot } from '../support/http.js';
import { createScratch, script } from '../support/scratch.js';
import { cliJson, runCli } from './run-cli.js';

const types = { triage: { description: 'Sort a bug report', template: 'Triage this: {prompt}' } };
const echo = {
  run: script('console.log(JSON.stringify(process.argv.slice(1)))', '{text}'),
  args: { text: { pattern: '.+' } },
};

test('a job from the command line gets its thread, and can be listed and cancelled', async () => {
  const { bot, chat } = await startChatBot('slack');
  await serve(bot);
  const { scratch } = bot;
  const job = await cliJson(scratch, 'ask', 'task=first', 'fix', '--timeout', '5m', '[hang]', '--max-turns=3');
  expect(job).toMatchObject({ trigger_type: 'manual', prompt: 'fix [hang]', task_id: 'first' });
  expect(bot.job(job.id).request).toMatchObject({ timeoutMs: 300_000, maxTurns: 3 });
  const thread = await chat.homeShowing('[hang]');
  expect(thread.text).toContain('From a script or the command line');

  expect((await runCli(scratch, ['jobs', '--status', 'running'])).stdout).toContain(job.id.slice(-6));
  expect(await runCli(scratch, ['cancel', job.id.slice(-6)])).toMatchObject({ code: 0 });
  await bot.reaches(job, 'cancelled');
});

test("mute acts on the job's thread", async () => {
  const { bot, chat, ask } = await startChatBot('slack');
  await serve(bot);
  await chat.postShowing(ask('hello'), 'Echo: hello');
  const [job] = bot.jobs();
  await runCli(bot.scratch, ['mute', job.id]);
  expect(bot.core.store.threads.require(job.thread_id).muted).toBe(true);
});

test.each([
  [['cancel', 'the', 'old', 'feature', 'flag'], 'errand cancel --help'],
  [['run', 'the', 'tests', 'and', 'fix', 'them'], 'errand run --help'],
  [['stauts'], 'Did you mean status?'],
  [['fork', 'the', 'repository'], 'Which job?'],
  [['ask', 'fix', 'it', '--wiat'], 'Did you mean --wait?'],
  [['ask', 'fix', 'it', '--agent'], 'needs a value'],
  [['ask', '--timeout', 'soon', 'fix', 'it'], 'not a time limit'],
  [['ask'], 'Say what the agent should do'],
  [['cost', 'decade', '--csv'], 'today'],
])('%j is refused, and starts nothing', async (args, message) => {
  const { bot, scratch } = await startApiBot();
  const refused = await runCli(scratch, args, { input: '' });
  expect(refused).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
  expect(bot.jobs()).toEqual([]);
});

test('text from standard input, or after --, is the prompt exactly', async () => {
  const { bot, scratch } = await startApiBot({ settings: { types } });
  const input = 'agent=nobody --help\r\n  cancel “it” $& 🙂 timeout=never\n';
  const first = await cliJson(scratch, 'ask', '--wait', '--', input);
  for (const args of [['ask'], ['triage', '-', 'task=t'], ['fork', first.id, '-']]) {
    expect(await runCli(scratch, [...args, '--wait'], { input })).toMatchObject({ code: 0 });
  }
  expect(scratch.runs().map(({ prompt }) => prompt)).toEqual([input, input, `Triage this: ${input}`, input]);

  await runCli(scratch, ['in', '2h'], { input: 'and 5 minutes later, run test' });
  await runCli(scratch, ['in', '2h', 'research', 'this', '-'], { input: Buffer.from(`\ufeff${input}`, 'utf16le') });
  expect(bot.jobs().slice(-2)).toMatchObject([
    { status: 'scheduled', prompt: 'and 5 minutes later, run test' },
    { status: 'scheduled', type: 'research', prompt: `this\n\n${input}` },
  ]);
  expect((await runCli(scratch, ['ask'], { input: 'x'.repeat(3e6) })).stderr).toContain('limit of 1 MB');
});

test('a schedule is made from piped text, paused and deleted', async () => {
  const { scratch } = await startApiBot();
  const input = 'run test agent=nobody';
  const { id } = JSON.parse((await runCli(scratch, ['every', '2h', '--task', 't', '--json'], { input })).stdout);
  expect((await runCli(scratch, ['schedules'])).stdout).toContain(input);
  const fired = await cliJson(scratch, 'schedules', 'run', id, '--wait');
  expect(fired).toMatchObject({ status: 'done', prompt: input, task_id: 't' });
  for (const name of ['pause', 'unpause', 'unschedule']) expect((await runCli(scratch, [name, id])).code).toBe(0);
  expect(await cliJson(scratch, 'schedules')).toEqual({ schedules: [] });
});

test('a script gets the words as the shell split them, once it is confirmed', async () => {
  const { bot, scratch } = await startApiBot({ settings: { commands: { echo: { ...echo, confirm: true } } } });
  const text = 'say "hi" to model=x';
  const asked = await runCli(scratch, ['run', 'echo', text]);
  const [job] = bot.jobs();
  expect(asked.stdout).toContain(`errand confirm ${job.id}`);
  expect(job.status).toBe('pending');
  expect(JSON.parse((await runCli(scratch, ['confirm', job.id, '--wait'])).stdout)).toEqual([text]);
  await runCli(scratch, ['in', '1h', 'run', 'echo', 'two words']);
  expect(bot.jobs()[1].request.command.args).toEqual(['two words']);
});

test('diff prints a patch that applies, and status the way into its worktree and account', async () => {
  const scratch = createScratch();
  const git = (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=T', '-c', 'user.email=t@example.com', ...args], {
      cwd: scratch.project,
      env: scratch.env,
      stdio: 'pipe',
    });
  const path = join(scratch.project, "it's $here");
  mkdirSync(path);
  writeFileSync(join(path, 'a.txt'), 'a\n');
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Start']]) git(...args);
  const env = { CLAUDE_CONFIG_DIR: '/srv/second account', ANTHROPIC_API_KEY: 'short', PIN: '1234' };
  const settings = { projects: { app: { path, worktrees: true } }, agents: { work: { driver: 'claude', env } } };
  await startApiBot({ scratch, settings, env: { ERRAND_PROJECT: '' } });
  const job = await cliJson(scratch, 'ask', '--agent', 'work', '[write b.txt hello]', '--wait');

  git('apply', scratch.file('the.patch', (await runCli(scratch, ['diff', job.id])).stdout));
  expect(readFileSync(join(path, 'b.txt'), 'utf8')).toContain('hello');

  const { open_command } = await cliJson(scratch, 'status', job.id);
  const { stdout } = await runCli(scratch, ['status', job.id]);
  expect(stdout).toContain(`ANTHROPIC_API_KEY, PIN set as in errand.yaml:\n${open_command}\n`);
  expect(open_command).not.toMatch(/short|PIN/);
  const probe = `claude() { pwd -P; env; echo "$@"; }; ${open_command}`;
  const seen = execFileSync('sh', ['-c', probe], { env: scratch.env, encoding: 'utf8' }).trim().split('\n');
  expect(seen[0]).toBe(scratch.runs()[0].cwd);
  expect(seen).toContain('CLAUDE_CONFIG_DIR=/srv/second account');
  expect(seen.at(-1)).toBe(`--resume ${job.session_id}`);

  const rows = (await runCli(scratch, ['cost', 'week', '--csv'])).stdout.trim().split('\r\n');
  expect(rows).toEqual([expect.stringMatching(/^date,/), expect.stringContaining(job.id)]);
});

test("help lists every chat command, from the bot's configuration or else from the one here", async () => {
  const { bot, api, scratch } = await startApiBot({ settings: { types } });
  const { stdout } = await runCli(scratch, ['--help']);
  for (const name of ['start', 'mcp', 'confirm', 'triage', ...commandsOf(bot.core.config).map(({ name }) => name)]) {
    expect(stdout).toMatch(new RegExp(`^  ${name} `, 'm'));
  }
  await api.stop();
  scratch.file('errand.yaml', JSON.stringify({ types }));
  expect((await runCli(scratch, ['triage', '--help'])).stdout).toMatch(/Sort a bug report.*--max-turns.*--wait/s);
  scratch.file('errand.yaml', 'types: [');
  expect((await runCli(scratch, ['help', 'logs'])).stdout).toContain('--follow');
});

test('the examples in docs/cli.md work', async () => {
  const scratch = createScratch();
  scratch.file('errand.yaml', JSON.stringify({ commands: { test: { run: script('console.log("12 passed")') } } }));
  await spawnApiBot(scratch);
  const printed = docExamples('cli.md', 'sh').map(({ code }) =>
    execFileSync('sh', ['-ec', `errand() { node '${ERRAND}' "$@"; }\n${code}`], {
      cwd: scratch.root,
      env: scratch.env,
      encoding: 'utf8',
      stdio: 'pipe',
    }),
  );
  expect(printed[0]).toMatch(/^Echo: fix the flaky login test\n12 passed\n.*scheduled · update the changelog/s);
  expect(printed[1]).toMatch(/^Echo: explain why the test needs timeout=30\n.*what causes this\n\nTypeError/s);
  expect(printed[2]).toMatch(/assistant: Echo: summarise.*\nEcho: summarise.*\nEcho: now rank them by risk\n$/s);
});

test('--wait says what a job waits for, what was refused and what was sent, and gives a verdict', async () => {
  const { bot } = await startApiBot();
  const { scratch } = bot;
  const gate = scratch.gate();
  bot.submit(gate.wait);
  const waiting = spawnErrand(scratch, {}, ['ask', '--wait', '[deny rm x] [send report.txt data] [say ok]']);
  await waiting.prints('Waiting for another job that may edit app', 'stderr');
  gate.open();
  expect(await waiting.exited).toBe(0);
  expect(waiting.printed).toEqual({
    stdout: 'ok\n',
    stderr: expect.stringMatching(/Not allowed: .*rm x.*It sent \S+report\.txt/s),
  });
  expect(await cliJson(scratch, 'review', '--fix', '--wait', '[say VERDICT: APPROVED]')).toMatchObject({
    verdict: 'approved',
  });
});
