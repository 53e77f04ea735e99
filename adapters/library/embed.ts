import { setMaxListeners } from 'node:events';
import { resolve } from 'node:path';
import { z } from 'zod';
import { type Bot, startBot } from '../../src/bot.js';
import { loadConfig } from '../../src/config/load.js';
import { Refusal } from '../../src/errors.js';
import { cancelJob, resumeJob, retryJob } from '../../src/jobs/controls.js';
import type { Job } from '../../src/jobs/job.js';
import { isFinal } from '../../src/jobs/status.js';
import { createLog } from '../../src/log.js';
import { jobFilterSchema } from '../../src/outside/filter.js';
import { endOfJob, followJob } from '../../src/outside/follow.js';
import { readInput } from '../../src/outside/input.js';
import { once } from '../../src/outside/once.js';
import { controlJob, forkFromOutside, getJob, pageOfJobs, submitRequest } from '../../src/outside/operations.js';
import { forkRequestSchema, jobRequestSchema } from '../../src/outside/requests.js';
import { createMask } from '../../src/secrets.js';
import { withApiToken } from '../http/token.js';
import { loadPlatforms } from '../platforms.js';
import { loadWorkers } from '../redis/load.js';
import type { Errand, ErrandOptions } from './errand.js';

export async function embed({ cwd = '.', env = process.env, settings, log: write }: ErrandOptions): Promise<Errand> {
  // No server starts here, but the state folder's token is a secret all the same.
  const config = withApiToken(loadConfig({ cwd: resolve(cwd), env, settings }));
  const log = createLog({ level: config.logLevel, mask: createMask(config.secrets), destination: write && { write } });
  const [platforms, workers] = [await loadPlatforms(config, log), await loadWorkers(config, log)];
  return errandOn(startBot(config, { log, platforms, workers }));
}

// Callers in plain JavaScript have no compiler to tell them of a slip.
const idSchema = z.object({ id: z.string() });
const eventSchema = z.object({
  name: z.enum([
    'job:created',
    'job:updated',
    'job:output',
    'job:completed',
    'job:failed',
    'job:cancelled',
    'job:forked',
  ]),
});
const checked = (id: string): string => readInput(idSchema, { id }).id;

const closedRefusal = (): Refusal =>
  new Refusal('conflict', 'This Errand is closed. Create another on the same state folder, where its jobs carry on.');

function errandOn({ core, recovered, stop }: Bot): Errand {
  let closing: Promise<void> | undefined;
  const closed = new AbortController();
  setMaxListeners(0, closed.signal);

  // The wait also keeps a call from a listener out of the middle of the change that it heard of.
  const whileOpen = async <Result>(work: () => Result): Promise<Awaited<Result>> => {
    await recovered;
    if (closing) throw closedRefusal();
    return await work();
  };
  const start = (make: () => Job): Promise<Job> => whileOpen(() => once(core, null, make).job);

  return {
    submit: (request) => start(() => submitRequest(core, readInput(jobRequestSchema, request), 'manual')),
    get: (id) => whileOpen(() => getJob(core, checked(id))),
    list: (filter = {}) => whileOpen(() => pageOfJobs(core, readInput(jobFilterSchema, filter))),
    cancel: (id) => whileOpen(() => controlJob(core, checked(id), cancelJob, 'manual')),
    resume: (id) => start(() => controlJob(core, checked(id), resumeJob, 'manual')),
    retry: (id) => start(() => controlJob(core, checked(id), retryJob, 'manual')),
    fork: (id, request = {}) => start(() => forkFromOutside(core, checked(id), readInput(forkRequestSchema, request))),
    async wait(id) {
      const job = await whileOpen(() => endOfJob(core, checked(id), closed.signal));
      if (!job) throw closedRefusal();
      return job;
    },
    async *logs(id) {
      for await (const news of await whileOpen(() => followJob(core, checked(id), { signals: [closed.signal] }))) {
        if (Array.isArray(news)) for (const { line } of news) yield line;
        else if (isFinal(news.status)) return;
      }
      // Ending quietly would pass off part of a log as all of it.
      throw closedRefusal();
    },
    on(name, listener) {
      readInput(eventSchema, { name });
      return core.events.on(name, listener);
    },
    close: () => (closing ??= stop().finally(() => closed.abort())),
  };
}
