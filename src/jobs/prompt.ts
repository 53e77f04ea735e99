import type { Core } from '../core.js';
import { findingsOf } from '../reviews/report.js';
import { clip, clipStart } from '../text.js';
import type { JobRecord } from './record.js';

const CONTINUE =
  'You were interrupted before you had finished. Carry on with my last request from where you stopped. ' +
  'A step that was under way may or may not have completed, so check before you repeat it.';

const EARLIER_TURNS = 5;
const RECENT_STEPS = 40;

/** What the agent is sent in the job's next attempt. */
export function promptOf(core: Core, job: JobRecord): string {
  const { request, state } = job;
  if (job.session_id !== null && state.promptKept) return CONTINUE;
  const words = request.routine === null ? job.prompt : job.prompt.trim().slice(request.routine.length).trim();
  // A slash command counts as one only at the very start.
  if (job.type === 'workflow') return `/${words.trim().replace(/^\//, '')}`;
  const task = (words === '' ? request.template.replace(/\s*\{prompt\}\s*$/, '') : request.template)
    .split('{prompt}')
    .join(words);
  return paragraphs(backgroundOf(core, job), task) ?? '';
}

/** What the agent is told before the request. */
export function backgroundOf(core: Core, job: JobRecord): string | null {
  // A job that changed hands before it began may have waited for an earlier turn, which has ended since.
  const [opening] = job.state.recap?.split('\n', 1) ?? [];
  const recap =
    opening && job.attempts <= 1 && job.status === 'running' ? recapOf(core, job, opening) : job.state.recap;
  return paragraphs(job.request.context, recap ?? reviewBefore(core, job));
}

const paragraphs = (...texts: (string | null)[]): string | null =>
  texts.filter((text) => text !== null).join('\n\n') || null;

/** Reviewers have sessions of their own, so the next request in the thread is given what they found. */
function reviewBefore(core: Core, job: JobRecord): string | null {
  const { store } = core;
  const review =
    job.parent_id === null || job.request.memberOf !== null || job.type === 'review'
      ? null
      : store.jobs.reviewBefore(job);
  if (!review || (review.session_id !== null && review.session_id === job.session_id)) return null;
  const reviews = review.request.panel ? review.state.members.flatMap((id) => store.jobs.find(id) ?? []) : [review];
  const findings = reviews.filter(({ summary }) => summary).map((each) => findingsOf(core, each));
  return `This request follows a review of: ${review.prompt}\n\n${findings.join('\n\n')}\n\nThe request:`;
}

/** What another agent needs in order to take a job over: the conversation before it, and how far it has come. */
export function recapOf({ store, logs }: Core, job: JobRecord, opening: string): string | null {
  const turns: string[] = [];
  for (let later = job; turns.length < EARLIER_TURNS; ) {
    const before = later.forked_from ?? (later.request.session === 'new' ? null : later.parent_id);
    const earlier = before === null ? null : store.jobs.find(before);
    if (!earlier) break;
    turns.unshift(`Request: ${clip(earlier.prompt, 2_000)}\nAnswer: ${clip(earlier.summary ?? '(none)', 3_000)}`);
    later = earlier;
  }
  const steps = logs
    .tail(job.id, 10 * RECENT_STEPS)
    .filter(({ type }) => type === 'assistant' || type === 'tool_use')
    .slice(-RECENT_STEPS)
    .map(({ tool, text }) => `- ${tool ? `Used ${tool}` : 'Said'}: ${clip(text, 500)}`);
  if (turns.length + steps.length === 0) return null;
  return [
    opening,
    ...(turns.length > 0 ? ['The conversation so far:', ...turns] : []),
    ...(steps.length > 0 ? ['Its latest steps on the present request:', clipStart(steps.join('\n'), 8_000)] : []),
    'Check what is already done, and finish this request:',
  ].join('\n\n');
}
