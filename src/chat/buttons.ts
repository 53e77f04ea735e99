import { SECOND } from '../clock.js';
import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { continueWithFallback } from '../executor/fallback.js';
import { type Control, cancelJob, confirmJob, resumeJob, retryJob, runAnyway } from '../jobs/controls.js';
import { iso } from '../jobs/job.js';
import type { JobRecord } from '../jobs/record.js';
import { AFTER_FORK, alreadySucceeded, openPullRequest } from '../jobs/successors.js';
import { answerQuestion } from '../questions/decide.js';
import { startElsewhere } from '../workers/fresh-start.js';
import type { Caller, Reply } from './command.js';
import { forkIntoThread } from './commands/fork.js';
import { SCHEDULE_BUTTONS } from './commands/schedules.js';
import { receipt } from './views/receipt.js';

/** Gets the parts of the action that follow its verb. */
export type ButtonHandler = (core: Core, parts: string[], caller: Caller) => Reply;

const DOUBLE_CLICK_MS = 10 * SECOND;

const BUTTONS = new Map<string, ButtonHandler>(
  Object.entries({
    cancel: onJob(cancelJob),
    confirm: onJob(confirmJob),
    resume: onJob(once(resumeJob)),
    retry: onJob(once(retryJob)),
    anyway: onJob(once(runAnyway)),
    fallback: onJob(continueWithFallback),
    elsewhere: onJob(startElsewhere),
    fork: (core, parts, caller) => onJob((_, job) => forkOnce(core, job, caller))(core, parts, caller),
    pr: onJob(openPullRequest),
    answer: (core, [id = '', reply = ''], { actor }) => receipt(answerQuestion(core, id, reply, actor)),
    ...SCHEDULE_BUTTONS,
  } satisfies Record<string, ButtonHandler>),
);

const expired = (): Refusal =>
  new Refusal('not_found', 'That button has expired, because its job is no longer kept. Send the request again.');

/** A button's action is `verb:id`. It holds no state, so it works after a restart. */
export function pressButton(core: Core, action: string, caller: Caller): Reply {
  const [verb = '', ...parts] = action.split(':');
  const handler = BUTTONS.get(verb);
  if (!handler) throw expired();
  return handler(core, parts, caller);
}

function onJob(control: Control): ButtonHandler {
  return (core, [id = ''], caller) => {
    const job = core.store.jobs.find(id);
    if (!job) throw expired();
    return receipt(control(core, job, caller));
  };
}

/** The second of two clicks must not start a second job, even if the first is already over. */
function once(control: Control): Control {
  return (core, job, by) => {
    if (job.state.successor) throw alreadySucceeded(job);
    return control(core, job, by);
  };
}

/** A job can be forked many times, but two clicks this close together are one. */
function forkOnce(core: Core, job: JobRecord, caller: Caller): JobRecord {
  const since = iso(core.clock.now() - DOUBLE_CLICK_MS);
  const twin = core.store.jobs
    .list({ trigger_type: 'fork', since, limit: 20 })
    .find(({ forked_from, prompt }) => forked_from === job.id && prompt === AFTER_FORK);
  if (twin) throw new Refusal('conflict', `${job.id} has just been forked, as ${twin.id}.`);
  return forkIntoThread(core, job, {}, caller);
}
