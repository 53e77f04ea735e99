import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { loadPlatforms } from '../../adapters/platforms.js';
import { startBot } from '../../src/bot.js';
import { loadConfig } from '../../src/config/load.js';
import type { Status } from '../../src/jobs/job.js';
import { submitJob } from '../../src/jobs/submit.js';
import { createLog } from '../../src/log.js';
import { listWorkers } from '../../src/workers/list.js';
import { createScratch, jsonLines, type Scratch, script } from '../support/scratch.js';

export const silence = createLog({ level: 'silent', mask: (text) => text });

/** Notes that it has started, prints `lines` lines, waits for the file `gate`, and prints as many again. */
const STEP = `
const fs = require('node:fs');
const [ledger, name, gate, lines] = process.argv.slice(1);
const print = (word) => { for (let n = 1; n <= Number(lines); n++) console.log(word, n); };
fs.appendFileSync(ledger, name + ' ' + process.pid + '\\n');
print('before');
const timer = setInterval(() => fs.existsSync(gate) && (clearInterval(timer), print('after')), 20);`;

const anything = { pattern: '.+' };
export const COMMANDS = {
  step: {
    run: script(STEP, '{ledger}', '{name}', '{gate}', '{lines}'),
    args: { ledger: anything, name: anything, gate: anything, lines: anything },
    parallel: true,
  },
};

export const numbered = (word: string, count: number) => Array.from({ length: count }, (_, n) => `${word} ${n + 1}`);

/** Runs of the command `step`, wherever they happen. */
export function stepsIn(scratch: Scratch) {
  const ledger = join(scratch.root, 'ledger');
  const starts = () =>
    (existsSync(ledger) ? readFileSync(ledger, 'utf8') : '')
      .split('\n')
      .slice(0, -1)
      .map((line) => line.split(' '));
  return {
    work: (name: string, gate: { path: string }, lines = 3) => ({
      command: 'step',
      args: [ledger, name, gate.path, String(lines)],
    }),
    started: () => starts().map(([name]) => name),
    pidOf: (name: string) => Number(starts().find(([each]) => each === name)[1]),
  };
}

/** What the job's process said, without the bot's own lines. */
export const outputOf = (scratch: Scratch, { id }: { id: string }) =>
  jsonLines(join(scratch.state, 'jobs', `${id}.jsonl`))
    .filter(({ type }) => type === 'assistant')
    .map(({ text }) => text);

export function isAlive(pid: number) {
  const path = `/proc/${pid}/stat`;
  try {
    process.kill(pid, 0);
    return !existsSync(path) || !/\) Z /.test(readFileSync(path, 'utf8'));
  } catch {
    return false;
  }
}

export function makeRepository({ project, env }: Scratch) {
  writeFileSync(join(project, 'a.txt'), 'one\n');
  const git = (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=Tester', '-c', 'user.email=tester@example.com', ...args], {
      cwd: project,
      env,
    });
  git('init', '--initial-branch=main');
  git('add', '.');
  git('commit', '-m', 'Start');
}

export const withWorktrees = ({ project }: Scratch) => ({ projects: { app: { path: project, worktrees: true } } });

/** A bot in this process, with no agent and no slot of its own unless it is given them. */
export async function startBotWith(link, { scratch = createScratch({ agent: false }), env = {}, settings = {} } = {}) {
  const config = loadConfig({
    cwd: scratch.root,
    env: { ...scratch.env, ...env },
    settings: { concurrency: 0, commands: COMMANDS, ...settings },
  });
  const bot = startBot(config, {
    log: silence,
    platforms: await loadPlatforms(config, silence),
    workers: await link(config, silence),
  });
  onTestFinished(() => bot.stop());
  await bot.recovered;
  const { core } = bot;
  const job = ({ id }: { id: string }) => core.store.jobs.require(id);
  return {
    ...bot,
    scratch,
    job,
    submit(work, more = {}) {
      const source = {
        trigger: 'web',
        actor: { user: null, admin: true },
        threadId: null,
        audience: null,
        project: null,
      };
      return submitJob(core, { ...more, work: typeof work === 'string' ? { prompt: work } : work }, source);
    },
    shows: (subject: { id: string }, shape: object) => expect.poll(() => job(subject)).toMatchObject(shape),
    async reaches(subject: { id: string }, status: Status) {
      await expect.poll(() => job(subject)).toMatchObject({ status });
      return job(subject);
    },
    sees: (name: string, shape: object = { online: true }) =>
      expect.poll(() => listWorkers(core).find((worker) => worker.name === name)).toMatchObject(shape),
    output: (subject: { id: string }) => outputOf(scratch, subject),
    /** Another on the same state, once this one has stopped. */
    again: () => startBotWith(link, { scratch, env, settings }),
  };
}
