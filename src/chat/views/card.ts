import type { Core } from '../../core.js';
import { formatUse } from '../../costs/format.js';
import { formatDuration } from '../../durations.js';
import type { ExitReason } from '../../jobs/job.js';
import type { JobRecord, Lack, Wait } from '../../jobs/record.js';
import { isFinal } from '../../jobs/status.js';
import { MOST_ROUNDS } from '../../reviews/panel.js';
import { VERDICT_LABELS } from '../../reviews/verdict.js';
import { excerpt } from '../../secrets.js';
import { placeNamed } from '../../workers/fresh-start.js';
import { type Block, bold, code, line, type Message, note, type Span, time } from '../message.js';
import { buttonsOf } from './card-buttons.js';
import { askerOf, changeSpans, dotted, LOOKS, requestOf, timeOf } from './job-parts.js';
import { accountLabel } from './notices.js';

const REASONS: Partial<Record<ExitReason, string>> = {
  timeout: 'Out of time (timeout)',
  idle_timeout: 'Fell silent (idle_timeout)',
  output_limit: 'Too much output (output_limit)',
  max_turns: 'Out of turns (max_turns)',
  budget: 'Over budget',
  rate_limit: 'Gave up waiting (rate_limit)',
  orphaned: 'Interrupted (orphaned)',
};

/** A job as it stands. `bare` leaves out all that people and agents wrote, for a platform that refused it. */
export function cardOf(core: Core, job: JobRecord, bare = false): Message {
  const { icon, label } = LOOKS[job.status];
  const { state } = job;
  const heading = state.unconfirmed && job.status === 'pending' ? 'Awaiting confirmation' : label;
  const title = line(
    ...dotted(
      [`${icon} `, bold(heading)],
      code(job.id),
      job.agent ?? job.request.panel?.agents.join(', ') ?? 'script',
      job.worker === null || state.adrift ? job.project : `${job.project} on ${job.worker}`,
      askerOf(job),
    ),
  );
  if (bare) return { blocks: [title], buttons: buttonsOf(core.config, job) };

  const blocks: Block[] = [title, { kind: 'quote', text: requestOf(job, 150, core.mask) }];
  const standing = standingOf(core, job);
  if (standing.length > 0) blocks.push(line(...standing));
  if (isFinal(job.status) && state.changes) blocks.push(line(...changeSpans(state.changes)));
  if (job.exit_reason === 'budget' && job.error) blocks.push(line(job.error));
  if (state.note) blocks.push(note(state.note));
  if (isFinal(job.status) && state.denied.length > 0) {
    blocks.push(
      note(`Not allowed at the ${job.request.permissions} level: `, excerpt(state.denied.join('; '), 300, core.mask)),
    );
  }
  if (state.successor) blocks.push(note('Taken up again as ', code(state.successor), '.'));
  return { blocks, buttons: buttonsOf(core.config, job) };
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
      state.asking,
      state.round,
    ]);
  return shown(before) !== shown(job);
}

export function standingOf(core: Core, job: JobRecord): Span[] {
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
      if (state.asking) return [state.asking === 'approval' ? 'Waiting for an approval.' : 'Waiting for an answer.'];
      if (job.request.panel)
        return [
          job.request.panel.fixer ? `Round ${state.round} of at most ${MOST_ROUNDS}.` : 'Waiting for the reviewers.',
        ];
      const now = core.clock.now();
      const elapsed = (job.duration_ms ?? 0) + now - (state.runningSince ?? now);
      const step = excerpt(core.steps.get(job.id) ?? '', 120, core.mask);
      return dotted(elapsed >= 1_000 && formatDuration(elapsed), step || (job.agent ? 'Thinking…' : 'No output yet'));
    }
    case 'rate_limited':
      return limitOf(job);
    default:
      return dotted(
        job.status === 'failed' && (REASONS[job.exit_reason ?? 'error'] ?? null),
        job.status === 'done' && state.verdict !== null && VERDICT_LABELS[state.verdict],
        formatUse(job),
      );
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
    case 'worker':
      if (wait.lacks === null) return ['Waiting for a worker: none is online.'];
      return [`Waiting for a worker: none that is online has ${needOf(job, wait.lacks)}.`];
    case 'home': {
      const trouble = wait.lacks
        ? `does not have ${needOf(job, wait.lacks)}`
        : wait.worker
          ? 'is away'
          : 'runs no jobs';
      return [`Waiting for ${placeNamed(wait.worker)}, which holds this conversation's work and ${trouble}.`];
    }
  }
}

function needOf({ agent, project, request }: JobRecord, lack: Lack): string {
  const tool = lack === 'agent' ? `the agent ${agent}` : `the script ${request.command?.name}`;
  return lack === 'project' ? `the project ${project}` : `${tool} with the project ${project}`;
}

function limitOf({ agent, retry_at, updated_at, state }: JobRecord): Span[] {
  const when = timeOf(retry_at ?? updated_at);
  const limited = `${agent}${accountLabel(state.limit?.account)} has reached a usage limit`;
  if (state.limit?.automatic) {
    return [
      state.limit.stated ? `${limited}. Continues by itself ` : `${limited}, with no reset time. Checks again `,
      ...when,
      '.',
    ];
  }
  return [...(state.limit?.stated ? [`${limited}, which resets `, ...when] : [limited]), '. Press Resume to continue.'];
}
