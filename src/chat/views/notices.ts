import { formatUse } from '../../costs/format.js';
import type { JobRecord } from '../../jobs/record.js';
import type { Mask } from '../../secrets.js';
import type { Hold } from '../../store/holds.js';
import { bold, code, type Message, type Span, say, time, user } from '../message.js';
import { askerOf, dotted, LOOKS, requestOf, timeOf } from './job-parts.js';

export function announcementOf(job: JobRecord, at: string, mask: Mask): Message {
  return say(...dotted(['⏰ Scheduled for ', ...timeOf(at)], requestOf(job, 100, mask), askerOf(job), code(job.id)));
}

export function summaryOf(job: JobRecord, mask: Mask): Message {
  const { icon, label } = LOOKS[job.status];
  return say(...dotted(`${icon} ${label}: ${requestOf(job, 80, mask)}`, formatUse(job), askerOf(job), code(job.id)));
}

/** Follows an agent's name, unless the account is the bot's own. */
export const accountLabel = (account?: string | null): string => (account ? ` (${account})` : '');

export function holdSpans({ agent, account, model, stated, until }: Hold): Span[] {
  const limited = [bold(agent), `${accountLabel(account)} has reached a usage limit${model ? ` for ${model}` : ''}`];
  const when = [time(until), ' (', time(until, 'relative'), ').'];
  return [...limited, stated ? ', which resets ' : ', with no reset time. The next check is ', ...when];
}

export function holdNoticeOf(hold: Hold, autoResume: boolean): Message {
  return say(
    '⏸️ ',
    ...holdSpans(hold),
    autoResume ? ' Its jobs wait, and then continue by themselves.' : ' Its jobs wait for Resume.',
  );
}

/** A ping for a job that cannot go on without whoever asked for it; null if it can. */
export function callToOwner({ id, user: owner, status, state }: JobRecord): Message | null {
  const button =
    state.unconfirmed && status === 'pending' ? 'Confirm' : state.limit?.automatic === false ? 'Resume' : null;
  if (button === null || owner === null) return null;
  return {
    ...say(user(owner), ', ', code(id), ` needs you: press ${button} on its card to let it run.`),
    notify: [owner],
  };
}
