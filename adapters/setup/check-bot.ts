import { SECOND } from '../../src/clock.js';
import type { Config } from '../../src/config/config.js';
import type { WorkerStatus } from '../../src/workers/list.js';
import { ClientError } from '../client/client-error.js';
import { callBot } from '../client/request.js';
import { type Finding, failed, faultAndFix, note, ok, warning } from '../shared/finding.js';
import { checkWorkers } from './check-workers.js';

const ANSWER_WITHIN_MS = 10 * SECOND;
const SEE_LOG = "The bot's log says more.";

interface Health {
  connections?: Record<string, { state: string; detail?: string }>;
}

/** What only the running bot knows. It may have started on other settings than those checked here. */
export async function checkBot({ redisUrl }: Config): Promise<{ findings: Finding[]; workers: WorkerStatus[] }> {
  const signal = AbortSignal.timeout(ANSWER_WITHIN_MS);
  try {
    const findings = [ok('bot', 'Errand is running'), ...judge(await callBot<Health>('/healthz', { signal }))];
    if (redisUrl === null) return { findings, workers: [] };
    const { workers } = await callBot<{ workers: WorkerStatus[] }>('/api/workers', { signal });
    return { findings: [...findings, ...checkWorkers(workers)], workers };
  } catch (error) {
    if (signal.aborted) {
      return { findings: [failed('bot', 'Errand does not answer.', 'Look at its log, and restart it.')], workers: [] };
    }
    if (!(error instanceof ClientError)) throw error;
    const absent = `No running Errand was found${redisUrl === null ? '' : ', so the workers are not known'}.`;
    const finding =
      error.code === 'unreachable'
        ? note('bot', absent, 'Run errand start.')
        : failed('bot', ...faultAndFix(error.message, SEE_LOG));
    return { findings: [finding], workers: [] };
  }
}

function judge({ connections = {} }: Health): Finding[] {
  return Object.entries(connections).map(([name, { state, detail = SEE_LOG }]) => {
    if (state === 'connected') return ok(`bot.${name}`, `It is connected to ${name}`);
    return (state === 'failed' ? failed : warning)(`bot.${name}`, `It is not connected to ${name}.`, detail);
  });
}
