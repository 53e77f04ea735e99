import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { findExecutable } from '../dist/src/config/executables.js';

export const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const cleanUps = [];
export const atEnd = (cleanUp) => cleanUps.push(cleanUp);

export async function cleanUp() {
  while (cleanUps.length > 0) await cleanUps.pop()();
}

export async function until(what, isSo, everyMs = 10) {
  const deadline = Date.now() + 120_000;
  while (!(await isSo())) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    await sleep(everyMs);
  }
}

/** A scratch home and a clean environment, whose PATH leads to the stand-in and to no real agent. */
export function createSite(settings = {}) {
  const home = mkdtempSync(join(tmpdir(), 'errand-bench-'));
  atEnd(() => rmSync(home, { recursive: true, force: true }));
  const [project, bin] = ['app', 'bin'].map((name) => join(home, name));
  for (const folder of [project, bin]) mkdirSync(folder);
  for (const tool of ['cat', 'sleep']) symlinkSync(findExecutable(tool, { PATH: process.env.PATH }), join(bin, tool));
  const agent = join(bin, 'claude');
  symlinkSync(pathOf('agent.sh'), agent);
  // Jobs that may write would take turns in the project's folder.
  const projects = { app: { path: project, permissions: 'read' } };
  writeFileSync(join(home, 'errand.yaml'), JSON.stringify({ projects, ...settings }));
  return { home, agent, state: join(home, '.errand'), env: { HOME: home, PATH: bin, TZ: 'UTC', ERRAND_PORT: '0' } };
}

/** Resolves once the program has printed `ready` on standard error. */
export async function startNode(site, args, { ready, env = {} }) {
  const profile = process.env.PROFILE_DIR ? ['--cpu-prof', `--cpu-prof-dir=${process.env.PROFILE_DIR}`] : [];
  const child = spawn(process.execPath, [...profile, ...args], {
    cwd: site.home,
    env: { ...site.env, ...env },
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  const exited = once(child, 'exit');
  const stop = () => {
    child.kill();
    return exited;
  };
  atEnd(stop);
  await new Promise((resolve, reject) => {
    let printed = '';
    child.stderr.setEncoding('utf8').on('data', (text) => {
      printed += text;
      if (printed.includes(ready)) resolve();
    });
    child.on('close', (code) => {
      if (code) console.error(printed);
      reject(new Error(`${args[0]} ended before it was ready`));
    });
  });
  const mebibytes = (field) =>
    new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024;
  return { child, stop, memory: () => mebibytes('VmRSS'), peakMemory: () => mebibytes('VmHWM') };
}
