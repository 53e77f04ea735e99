import { formatUse } from '../../costs/format.js';
import type { Changes } from '../../executor/attempt.js';
import { shortId } from '../../jobs/ids.js';
import type { Status } from '../../jobs/job.js';
import type { JobRecord } from '../../jobs/record.js';
import { isFinal } from '../../jobs/status.js';
import { excerpt, type Mask } from '../../secrets.js';
import { plural } from '../../text.js';
import { type Block, code, line, type Span, time, user } from '../message.js';

export const LOOKS: Record<Status, { icon: string; label: string }> = {
  scheduled: { icon: '⏰', label: 'Scheduled' },
  pending: { icon: '⏳', label: 'Queued' },
  running: { icon: '⚙️', label: 'Running' },
  rate_limited: { icon: '⏸️', label: 'Rate limited' },
  done: { icon: '✅', label: 'Done' },
  failed: { icon: '❌', label: 'Failed' },
  cancelled: { icon: '🚫', label: 'Cancelled' },
};

/** The parts that exist, with a dot between them. */
export function dotted(...parts: (Span | Span[] | null | false)[]): Span[] {
  return parts.flatMap((part) => (part ? [' · ', part].flat() : [])).slice(1);
}

/** As someone would have typed it. */
export function requestOf({ type, prompt, request }: JobRecord, length: number, mask: Mask): string {
  const word = request.command ? 'run ' : type === 'session' || type === 'command' ? '' : `${type} `;
  return excerpt(word + prompt, length, mask);
}

export const askerOf = (job: JobRecord): Span => (job.user === null ? `via ${job.trigger_type}` : user(job.user));

export const timeOf = (iso: string): Span[] => [time(Date.parse(iso)), ' (', time(Date.parse(iso), 'relative'), ')'];

export function listEntry(job: JobRecord, mask: Mask): Block {
  const { icon, label } = LOOKS[job.status];
  const due = job.status === 'scheduled' ? job.scheduled_at : job.retry_at;
  return line(
    ...dotted(
      [`${icon} `, code(shortId(job.id)), ` ${label.toLowerCase()}`],
      requestOf(job, 60, mask),
      job.agent,
      askerOf(job),
      isFinal(job.status) ? formatUse(job) : due !== null && time(Date.parse(due)),
    ),
  );
}

export function changeSpans({ files, added, removed, branch }: Changes): Span[] {
  return [
    files === 0 ? 'No changes on ' : `${plural(files, 'file')} changed, +${added} −${removed}, on `,
    code(branch),
  ];
}
