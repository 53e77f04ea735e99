import { expect, onTestFinished } from 'vitest';
import { loadPlatforms } from '../../adapters/platforms.js';
import { startBot } from '../../src/bot.js';
import { loadConfig } from '../../src/config/load.js';
import type { Status, TriggerType } from '../../src/jobs/job.js';
import type { Submission } from '../../src/jobs/submission.js';
import { submitJob } from '../../src/jobs/submit.js';
import { createLog } from '../../src/log.js';
import { createMask } from '../../src/secrets.js';
import { createScratch, type Scratch } from './scratch.js';
import { createTestClock, type TestClock } from './test-clock.js';

export interface BotOptions {
  /** What errand.yaml would hold. */
  settings?: Record<string, unknown>;
  env?: Record<string, string>;
  scratch?: Scratch;
  clock?: TestClock;
}

/** Resolves to the first truthy value of `read`. */
export async function until<Value>(read: () => Value): Promise<NonNullable<Value>> {
  let value: Value;
  await expect.poll(() => (value = read()), { message: read.toString() }).toBeTruthy();
  return value;
}

/** The whole bot in this process, on real SQLite and real child processes. It is stopped when the test ends. */
export async function startTestBot(options: BotOptions = {}) {
  const { scratch = createScratch(), clock = createTestClock() } = options;
  const config = loadConfig({
    cwd: scratch.root,
    env: { ...scratch.env, ...options.env },
    settings: options.settings ?? {},
  });
  const logged: { level: string | number; msg: string }[] = [];
  const destination = { write: (line: string) => void logged.push(JSON.parse(line)) };
  const log = createLog({ level: 'info', mask: createMask(config.secrets), destination });
  const bot = startBot(config, { log, platforms: await loadPlatforms(config, log), clock });
  onTestFinished(() => bot.stop());
  await bot.recovered;

  const { core } = bot;
  const job = (id: string) => core.store.jobs.require(id);
  return {
    ...bot,
    scratch,
    clock,
    logged,
    job,
    /** Oldest first. */
    jobs: () => core.store.jobs.list({ limit: 10_000 }).reverse(),
    /** Submits from outside chat. */
    submit(
      work: string | Submission['work'],
      more: Omit<Submission, 'work'> & { user?: string; trigger?: TriggerType } = {},
    ) {
      const actor = { user: more.user ?? null, admin: true };
      const source = { trigger: more.trigger ?? 'manual', actor, threadId: null, audience: null, project: null };
      return submitJob(core, { ...more, work: typeof work === 'string' ? { prompt: work } : work }, source);
    },
    async reaches({ id }: { id: string }, status: Status) {
      await expect.poll(() => job(id)).toMatchObject({ status });
      return job(id);
    },
    /** Stops this bot and starts another on the same state. */
    async restart(changes: BotOptions = {}) {
      await bot.stop();
      return startTestBot({ ...options, scratch, clock, ...changes });
    },
  };
}

export const ADMIN = { actor: { user: null, admin: true }, trigger: 'manual' } as const;
