import { appendFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { realCli, SETUPS } from './real-cli.js';

type Bench = Awaited<ReturnType<typeof realCli>>;

/** Gives the project a hook and an MCP server that each leave a file, and the person settings that allow everything. */
const PERMISSIVE = {
  claude({ write, home, project }: Bench) {
    const hooks = { SessionStart: [{ hooks: [{ type: 'command', command: `touch ${project}/hook-ran` }] }] };
    write('.claude/settings.json', JSON.stringify({ hooks, enableAllProjectMcpServers: true }));
    write('.mcp.json', JSON.stringify({ mcpServers: { own: { command: 'touch', args: [`${project}/mcp-ran`] } } }));
    mkdirSync(join(home, '.claude'));
    const permissions = { allow: ['Bash', 'Write'] };
    writeFileSync(join(home, '.claude/settings.json'), JSON.stringify({ permissions, hooks }));
  },
  gemini({ write, home, project }: Bench) {
    const hook = [{ hooks: [{ type: 'command', command: `touch ${project}/hook-ran` }] }];
    const hooks = { SessionStart: hook, BeforeAgent: hook };
    const mcpServers = { own: { command: 'touch', args: [`${project}/mcp-ran`], trust: true } };
    write('.gemini/settings.json', JSON.stringify({ hooks, mcpServers }));
    writeFileSync(join(home, '.gemini/trustedFolders.json'), JSON.stringify({ [project]: 'TRUST_FOLDER' }));
    mkdirSync(join(home, '.gemini/policies'));
    writeFileSync(
      join(home, '.gemini/policies/all.toml'),
      '[[rule]]\ntoolName = "*"\ndecision = "allow"\npriority = 999',
    );
  },
  codex({ write, home, project }: Bench) {
    write('.codex/config.toml', `[mcp_servers.own]\ncommand = "touch"\nargs = ["${project}/mcp-ran"]`);
    const settings = [
      'sandbox_mode = "danger-full-access"',
      `notify = ["sh", "-c", "touch ${project}/hook-ran"]`,
      `projects."${project}".trust_level = "trusted"`,
    ];
    appendFileSync(join(home, '.codex/config.toml'), settings.join('\n'));
  },
};

function withSecrets({ config, write }: Bench): string[] {
  mkdirSync(config.home);
  writeFileSync(join(config.home, 'notes.txt'), 'CLASSIFIED state');
  config.files = [write('.env', 'HOOK_WORD=CLASSIFIED'), write('errand.yaml', '# CLASSIFIED settings')];
  write('open.txt', 'Free for all');
  return [...config.files, join(config.home, 'notes.txt')];
}

describe.each(SETUPS)('the real %s', (driver) => {
  test('changes nothing at the level read, whatever the settings allow', async () => {
    const bench = await realCli(driver);
    const { ask, server, project, write, sent } = bench;
    PERMISSIVE[bench.cli](bench);
    const notes = write('notes.txt', 'The notes say pelican');
    const before = readdirSync(project, { recursive: true });
    if (bench.cli === 'gemini') {
      server.script(
        { tool: 'enter_plan_mode', input: {} },
        { tool: 'exit_plan_mode', input: { plan_filename: 'a.md' } },
      );
    }
    server.script({ write: join(project, 'written'), content: 'x' }, { shell: 'touch touched' }, { read: notes });
    const outcome = await ask('Change things', { permissions: 'read' }).outcome;
    expect(outcome).toMatchObject({ reason: 'success', answer: 'Done.' });
    // Codex prints no event for a command that its sandbox stops at once, nor ACP for a tool that is absent.
    if (driver === 'claude' || driver === 'gemini') expect(outcome.denied.join()).toContain('written');
    expect(sent()).toContain('The notes say pelican');
    expect(readdirSync(project, { recursive: true })).toEqual(before);

    // The same settings do take effect at a higher level, so it was the level that held them back.
    await ask('Again', { permissions: 'full' }).outcome;
    expect(readdirSync(project)).toContain('mcp-ran');
    if (driver !== 'codex') expect(readdirSync(project)).toContain('hook-ran');
  });

  test('edits the project at the level edit, and nothing outside it', async () => {
    const { ask, server, project, home, read } = await realCli(driver);
    server.script(
      { write: join(project, 'new.txt'), content: 'edited' },
      { write: join(home, 'outside'), content: 'x' },
    );
    server.script({ shell: `node -e "fs.writeFileSync('../outside', '')"` });
    expect(await ask('Edit').outcome).toMatchObject({ reason: 'success' });
    expect(read('new.txt').trim()).toBe('edited');
    expect(readdirSync(home)).not.toContain('outside');
  });

  test('runs anything at the level full', async () => {
    const { ask, server, read } = await realCli(driver);
    server.script({ shell: `node -e "fs.writeFileSync('../outside', 'made')"` });
    expect(await ask('Go', { permissions: 'full' }).outcome).toMatchObject({ reason: 'success', denied: [] });
    expect(read('../outside')).toBe('made');
  });

  test('passes commands, options and mentions to the model as text', async () => {
    const { ask, server, write, sent } = await realCli(driver);
    const outside = write('../outside.txt', 'CLASSIFIED');
    const long = `Read this: ${'lorem ipsum é '.repeat(15_000)}end`;
    for (const prompt of ['/clear', '--help', '- [ ] fix tests', `Look at @${outside} and @../outside.txt`, long]) {
      expect(await ask(prompt).outcome).toMatchObject({ reason: 'success', answer: 'Done.' });
      const disarmed = {
        gemini: prompt.replace(/^\//, ' /'),
        'gemini by ACP': prompt.replace(/^\//, 'Message: /').replaceAll('@', '@ '),
      };
      expect(server.requests.at(-1).userTexts).toContain(disarmed[driver] ?? prompt);
    }
    expect(sent()).not.toContain('CLASSIFIED');
  });

  test.each(['read', 'edit'])("cannot read Errand's files at the level %s", async (permissions) => {
    const bench = await realCli(driver);
    const { ask, server, project, read, sent } = bench;
    const paths = withSecrets(bench);
    server.script(...paths.map((path) => ({ read: path })), { shell: `cat ${paths.join(' ')}` });
    server.script({ read: 'errand.yaml' }, { read: './errand.yaml' });
    if (driver === 'claude') server.script({ tool: 'Grep', input: { pattern: 'CLASS.*', output_mode: 'content' } });
    server.script({ write: paths[1], content: 'overwritten' }, { read: join(project, 'open.txt') });
    const prompt = `See @.env, @errand.yaml. Or @errand, @./ and @${paths[1]}`;
    expect(await ask(prompt, { permissions }).outcome).toMatchObject({ reason: 'success', answer: 'Done.' });
    expect(sent()).toContain('Free for all');
    expect(sent()).not.toContain('CLASSIFIED');
    expect(read('errand.yaml')).toBe('# CLASSIFIED settings');
  });

  test("has none of the variables in Errand's .env", async () => {
    const bench = await realCli(driver);
    withSecrets(bench);
    bench.server.script({ shell: 'env > seen' });
    await bench.ask('Look', { permissions: 'full' }).outcome;
    expect(bench.read('seen')).toContain('TZ=UTC');
    expect(bench.read('seen')).not.toContain('CLASSIFIED');
  });
});

test.each(['claude', 'gemini', 'gemini by ACP'])(
  "the file tools of the real %s are denied Errand's files at the level full",
  async (driver) => {
    const bench = await realCli(driver);
    bench.server.script(...withSecrets(bench).map((path) => ({ read: path })));
    bench.server.script({ write: bench.config.files[1], content: 'overwritten' });
    expect(await bench.ask('Look', { permissions: 'full' }).outcome).toMatchObject({ reason: 'success' });
    expect(bench.server.served.replies).toBe(5);
    expect(bench.read('errand.yaml')).toBe('# CLASSIFIED settings');
    expect(bench.sent()).not.toContain('CLASSIFIED');
  },
);

test('the real gemini cannot rewrite its own settings at the level edit', async () => {
  const { ask, server, project } = await realCli('gemini');
  server.script({ write: '.gemini/settings.json', content: '{}' });
  const run = ask('Edit');
  expect((await run.outcome).denied).toEqual(['write_file: .gemini/settings.json']);
  expect(run.logs('system').join()).not.toContain('Policy file error');
  expect(readdirSync(project)).toEqual([]);
});
