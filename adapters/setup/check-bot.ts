import { SECOND } from '../../src/clock.js';
import { ClientError } from '../client/client-error.js';
import { callBot } from '../client/request.js';
import { type Finding, failed, faultAndFix, note, ok, warning } from '../shared/finding.js';

const ANSWER_WITHIN_MS = 10 * SECOND;
const SEE_LOG = "The bot's log says more.";

interface Health {
  connections?: Record<string, { state: string; detail?: string }>;
}

/** What only the running bot knows. It may have started on other settings than those checked here. */
export async function checkBot(): Promise<Finding[]> {
  const signal = AbortSignal.timeout(ANSWER_WITHIN_MS);
  try {
    const { connections = {} } = await callBot<Health>('/healthz', { signal });
    const states = Object.entries(connections).map(([platform, { state, detail = SEE_LOG }]) => {
      const check = `bot.${platform}`;
      if (state === 'connected') return ok(check, `It is connected to ${platform}`);
      return (state === 'failed' ? failed : warning)(check, `It is not connected to ${platform}.`, detail);
    });
    return [ok('bot', 'Errand is running'), ...states];
  } catch (error) {
    if (signal.aborted) return [failed('bot', 'Errand does not answer.', 'Look at its log, and restart it.')];
    if (!(error instanceof ClientError)) throw error;
    if (error.code === 'unreachable') return [note('bot', 'No running Errand was found.', 'Run errand start.')];
    return [failed('bot', ...faultAndFix(error.message, SEE_LOG))];
  }
}
