import { existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { DAY, HOUR } from '../../clock.js';
import type { Config } from '../../config/config.js';
import { Refusal } from '../../errors.js';
import type { Workspace } from '../../executor/attempt.js';
import { claimStateFolder } from '../../store/state-folder.js';
import { removeIdleWorkspaces } from '../../workspaces/clean-up.js';

const IDLE_MS = 3 * DAY;

/** Claims the state folder, and empties it of job files that a crash left. Returns a function that lets go. */
export function takeStateFolder(home: string): () => void {
  if (existsSync(join(home, 'errand.db'))) {
    throw new Refusal('conflict', `${home} holds a bot's jobs. Give the worker its own ERRAND_HOME.`);
  }
  const letGo = claimStateFolder(home);
  const jobs = join(home, 'jobs');
  for (const name of readdirSync(jobs)) if (name.startsWith('job-')) rmSync(join(jobs, name), { recursive: true });
  return letGo;
}

const lastUse = (home: string, name = ''): string => join(home, 'worktrees-used', name);

/** A worker has no record of jobs, so an empty file's time says when a worktree was last wanted. */
export function noteUse(home: string, { name, forkOf }: Workspace): void {
  mkdirSync(lastUse(home), { recursive: true });
  for (const each of [name, forkOf ?? name]) writeFileSync(lastUse(home, each), '');
}

/** Hourly, and by the bot's own rule: only what is merged and clean goes. Returns a function that stops it. */
export function startCleanUp(config: Config, log: Logger): () => void {
  const isInUse = (_project: string, name: string): boolean =>
    (statSync(lastUse(config.home, name), { throwIfNoEntry: false })?.mtimeMs ?? 0) > Date.now() - IDLE_MS;
  const sweep = async (): Promise<void> => {
    try {
      const { removed } = await removeIdleWorkspaces(config, isInUse);
      for (const name of removed) rmSync(lastUse(config.home, name.split('/').at(-1)), { force: true });
    } catch (err) {
      log.warn({ err }, 'Could not clean up worktrees');
    }
  };
  void sweep();
  const timer = setInterval(sweep, HOUR);
  return () => clearInterval(timer);
}
