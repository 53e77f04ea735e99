import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { alreadySucceeded, type Control, cancelJob, confirmJob, resumeJob, retryJob } from '../jobs/controls.js';
import type { Caller, Reply } from './command.js';
import { receipt } from './views/receipt.js';

const CONTROLS = new Map<string, Control>([
  ['cancel', cancelJob],
  ['confirm', confirmJob],
  ['resume', resumeJob],
  ['retry', retryJob],
]);

/** A card's button is `verb:job`. It holds no state, so it works after a restart. */
export function pressButton(core: Core, action: string, caller: Caller): Reply {
  const [verb = '', id = ''] = action.split(':');
  const control = CONTROLS.get(verb);
  const job = control && core.store.jobs.find(id);
  if (!job)
    throw new Refusal(
      'not_found',
      'That button has expired, because its job is no longer kept. Send the request again.',
    );
  // The second of two clicks must not start a second job, even if the first is already over.
  if (job.state.successor) throw alreadySucceeded(job);
  return receipt(control(core, job, caller));
}
