import type { Core } from '../../core.js';
import { formatUse } from '../../costs/format.js';
import { formatDuration } from '../../durations.js';
import type { JobRecord, Wait } from '../../jobs/record.js';
import { isFinal } from '../../jobs/status.js';
import { type Block, type Button, bold, code, line, type Message, note, type Span, time } from '../message.js';
import { askerOf, dotted, excerpt, LOOKS, requestOf, timeOf } from './job-parts.js';

/** A job as it stands. `bare` leaves out all that people and agents wrote, for a platform that refused it. */
export function cardOf(core: Core, job: JobRecord, bare = false): Message {
  const { icon, label } = LOOKS[job.status];
  const { state } = job;
  const heading = state.unconfirmed && job.status === 'pending' ? 'Awaiting confirmation' : label;
  const title = line(
    ...dotted([`${icon} `, bold(heading)], code(job.id), job.agent ?? 'script', job.project, askerOf(job)),
  );
  if (bare) return { blocks: [title], buttons: buttonsOf(job) };

  const blocks: Block[] = [title, { kind: 'quote', text: requestOf(job, 150, core.mask) }];
  const standing = standingOf(core, job);
  if (standing.length > 0) blocks.push(line(...standing));
  if (state.note) blocks.push(note(state.note));
  if (isFinal(job.status) && state.denied.length > 0) {
    blocks.push(
      note(`Not allowed at the ${job.request.permissions} level: `, excerpt(state.denied.join('; '), 300, core.mask)),
    );
  }
  if (state.successor) blocks.push(note('Taken up again as ', code(state.successor), '.'));
  return { blocks, buttons: buttonsOf(job) };
}

/** Whether a change to a job shows on its card, elapsed time and the latest step aside. */
export function cardDiffers(before: JobRecord, job: JobRecord): boolean {
  const shown = ({ status, scheduled_at, retry_at, wake_at, state }: JobRecord): string =>
    JSON.stringify([
      status,
      scheduled_at,
      retry_at,
      wake_at,
      state.unconfirmed,
      state.waitingFor,
      state.note,
      state.cancel,
      state.successor,
    ]);
  return shown(before) !== shown(job);
}

function standingOf(core: Core, job: JobRecord): Span[] {
  const { state } = job;
  switch (job.status) {
    case 'scheduled':
      return ['Runs ', ...timeOf(job.scheduled_at ?? job.created_at), state.unconfirmed ? ', once confirmed.' : '.'];
    case 'pending':
      if (state.unconfirmed) return ['This script runs only once it is confirmed.'];
      if (job.wake_at !== null) return ['Trying again ', time(job.wake_at, 'relative'), '.'];
      return state.waitingFor ? waitOf(job, state.waitingFor) : [];
    case 'running': {
      if (state.cancel) return ['Stopping…'];
      const now = core.clock.now();
      const elapsed = (job.duration_ms ?? 0) + now - (state.runningSince ?? now);
      const step = excerpt(core.steps.get(job.id) ?? '', 120, core.mask);
      return dotted(elapsed >= 1_000 && formatDuration(elapsed), step || (job.agent ? 'Thinking…' : 'No output yet'));
    }
    case 'rate_limited':
      return limitOf(job);
    default:
      return dotted(job.status === 'failed' && job.exit_reason !== 'error' && job.exit_reason, formatUse(job));
  }
}

function waitOf(job: JobRecord, wait: Wait): Span[] {
  switch (wait.for) {
    case 'job':
      return ['Waiting for ', code(wait.id), ', which is ahead of it in this conversation.'];
    case 'folder':
      return [`Waiting for another job that may edit ${job.project}.`];
    case 'command':
      return ['Waiting for another run of this script.'];
    case 'probe':
      return [`Waiting to hear whether the limit on ${job.agent} has lifted.`];
    case 'slot':
      return ['Waiting for a free slot.'];
  }
}

function limitOf({ agent, retry_at, updated_at, state }: JobRecord): Span[] {
  const when = timeOf(retry_at ?? updated_at);
  const limited = `${agent} has reached a usage limit`;
  if (state.limit?.automatic) {
    return [
      state.limit.stated ? `${limited}. Continues by itself ` : `${limited}, with no reset time. Checks again `,
      ...when,
      '.',
    ];
  }
  return [...(state.limit?.stated ? [`${limited}, which resets `, ...when] : [limited]), '. Press Resume to continue.'];
}

function buttonsOf({ id, status, state, session_id }: JobRecord): Button[] {
  const button = (label: string, verb: string, style?: Button['style']): Button => ({
    label,
    action: `${verb}:${id}`,
    style,
  });
  const cancel = button('Cancel', 'cancel', 'danger');
  if (!isFinal(status) && state.unconfirmed) return [button('Confirm', 'confirm', 'primary'), cancel];
  switch (status) {
    case 'scheduled':
      return [button('Run now', 'resume', 'primary'), cancel];
    case 'pending':
    case 'running':
      return state.cancel ? [] : [cancel];
    case 'rate_limited':
      return [button('Resume', 'resume', 'primary'), cancel];
    case 'done':
      return [];
    default:
      if (state.successor) return [];
      if (session_id !== null) return [button('Resume', 'resume', 'primary'), button('Retry', 'retry')];
      return [button(state.sessionLost ? 'Start fresh' : 'Retry', 'retry')];
  }
}
