import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { killStrays } from '../../src/executor/process-tree.js';
import { jobFiles } from '../../src/store/job-files.js';
import { removeIdleWorkspaces } from '../../src/workspaces/clean-up.js';
import { runInWorkspace } from '../../src/workspaces/run-in-workspace.js';
import { createScratch } from '../support/scratch.js';

export const read = (...path: string[]) => (existsSync(join(...path)) ? readFileSync(join(...path), 'utf8') : null);

export function write(folder: string, files: Record<string, string | Buffer>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content, { mode: content.toString().startsWith('#!') ? 0o755 : 0o644 });
  }
}

/** The project `app`, in a real repository with one commit on `main`. */
export function bench({ setup = undefined, subfolder = '', env = {}, files = {} } = {}) {
  const scratch = createScratch();
  const repo = realpathSync(scratch.project);
  const bin = scratch.env.PATH;
  const realGit = realpathSync(join(bin, 'git'));
  const base = { HOME: scratch.env.HOME, PATH: bin, GIT_CONFIG_NOSYSTEM: '1' };
  const git = (cwd: string, ...args: string[]) =>
    execFileSync(realGit, ['-c', 'user.name=Tester', '-c', 'user.email=tester@example.com', ...args], {
      cwd,
      env: base,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trimEnd();
  const commit = (cwd: string, content = {}) => {
    write(cwd, content);
    git(cwd, 'add', '--all');
    git(cwd, 'commit', '--allow-empty', '-m', 'Work');
    return git(cwd, 'rev-parse', 'HEAD');
  };
  git(repo, 'init', '--initial-branch=main');
  commit(repo, { 'a.txt': 'one\ntwo\n', 'web/b.txt': 'b\n', '.gitignore': 'ignored\n', ...files });

  const config = loadConfig({
    cwd: scratch.root,
    env: { ...base, ...env },
    settings: {
      projects: { app: { path: join(repo, subfolder), worktrees: true, ...(setup && { setup: ['sh', '-c', setup] }) } },
      commands: { script: { run: ['sh', '-c', 'exit'] } },
    },
  });
  const started = [];
  onTestFinished(() => killStrays(started));
  const folder = (name: string) => join(config.home, 'worktrees', 'app', name);

  function start(name: string | null, work, { forkOf = null, ...fields } = {}) {
    const id = randomUUID();
    const workspace = name === null ? null : { name, forkOf };
    const attempt = { id, jobId: id, project: 'app', workspace, work, timeoutMs: null, idleTimeoutMs: null, ...fields };
    const events = [];
    const stopper = new AbortController();
    started.push({ id, process: null });
    const command = { ...config.commands.script, run: ['sh', '-c', work.script] };
    const run = { signal: stopper.signal, onEvent: (event) => events.push(event) };
    return Object.assign(runInWorkspace(attempt, { ...config, commands: { script: command } }, run), {
      id,
      events,
      abort: () => stopper.abort(),
      logged: () => events.flatMap((event) => event.entry?.text ?? []),
      patch: jobFiles(config.home, id).patch,
    });
  }
  const shell = (name: string | null, script = 'true', fields = {}) =>
    start(name, { kind: 'command', command: 'script', args: [], script }, fields);

  return {
    scratch,
    repo,
    bin,
    config,
    git,
    commit,
    folder,
    start,
    shell,
    /** Makes a workspace, and returns its folder. */
    async open(name: string, fields = {}) {
      expect(await shell(name, 'true', fields)).toMatchObject({ reason: 'success', error: null });
      return folder(name);
    },
    cleanUp: (isInUse = (_project: string, _name: string) => false) => removeIdleWorkspaces(config, isInUse),
    branches: () => git(repo, 'branch', '--format=%(refname:short)').split('\n'),
    /** Puts shell code in front of every call of git that Errand makes. */
    interceptGit(script: string) {
      rmSync(join(bin, 'git'));
      write(bin, { git: `#!/bin/sh\n${script}\nexec '${realGit}' "$@"\n` });
    },
  };
}
