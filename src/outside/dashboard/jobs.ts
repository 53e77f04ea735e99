import type { Message } from '../../chat/message.js';
import { cardOf } from '../../chat/views/card.js';
import { LOOKS, requestOf } from '../../chat/views/job-parts.js';
import { type QuestionView, questionOf } from '../../chat/views/question.js';
import type { Core } from '../../core.js';
import type { Job } from '../../jobs/job.js';
import { type JobRecord, publicJob } from '../../jobs/record.js';
import { clip } from '../../text.js';
import type { OutsideFilter } from '../filter.js';
import { withNames } from '../names.js';
import { findJob } from '../operations.js';
import { wholeAnswer } from '../whole-answer.js';

// More would stall a page. The API and the log hold the whole of each.
const LONGEST_PROMPT = 20_000;
const LONGEST_ANSWER = 200_000;

/** A job without its long texts. */
export interface JobRow extends Omit<Job, 'prompt' | 'summary' | 'error'> {
  title: string;
  /** Its status in words. */
  label: string;
  needs_person: boolean;
  /** Epoch ms from which its running time counts, while it is simply at work. */
  working_since: number | null;
}

export interface JobRows {
  rows: JobRow[];
  next: string | null;
}

export interface JobDetail extends JobRow, Pick<Job, 'prompt' | 'error'> {
  asked_by: string | null;
  permissions: string;
  successor: string | null;
  card: Message;
  questions: (QuestionView & { id: string; expires_at: number })[];
  /** A script has none: its output is the log. */
  answer: { text: string; whole: boolean } | null;
}

export function jobRow({ mask }: Core, job: JobRecord): JobRow {
  const { prompt, summary, error, ...fields } = publicJob({ ...job, prompt: '' }, mask);
  const { runningSince, cancel } = job.state;
  const need = needOf(job);
  const isWorking = runningSince !== null && need === null && cancel === null && job.request.panel === null;
  return {
    ...fields,
    title: requestOf(job, 150, mask),
    label: need ?? LOOKS[job.status].label,
    needs_person: need !== null,
    working_since: isWorking ? runningSince - (job.duration_ms ?? 0) : null,
  };
}

/** What a job wants from a person, if anything. */
export function needOf({ status, state, completed_at }: JobRecord): string | null {
  if (completed_at !== null) return null;
  if (state.unconfirmed) return 'To confirm';
  if (status !== 'running' || state.asking === null) return null;
  return state.asking === 'approval' ? 'To approve' : 'To answer';
}

export function jobRows(core: Core, filter: OutsideFilter): JobRows {
  const { jobs, next } = core.store.jobs.page(filter);
  return { rows: jobs.map((job) => jobRow(core, job)), next: next === null ? null : String(next) };
}

export async function jobDetail(core: Core, reference: string): Promise<JobDetail> {
  const job = findJob(core, reference);
  const detail = {
    ...jobRow(core, job),
    prompt: clip(core.mask(job.prompt), LONGEST_PROMPT),
    error: job.error,
    asked_by: core.store.people.nameOf(job.user) ?? job.user,
    permissions: job.request.permissions,
    successor: job.state.successor,
    card: withNames(core, cardOf(core, job)),
    questions: core.store.questions.open(job.id).map((asked) => {
      const { subject, message } = questionOf(core, asked, job);
      return { id: asked.id, expires_at: asked.expires_at, subject, message: withNames(core, message) };
    }),
  };
  const text = job.type === 'command' || !job.summary ? '' : await wholeAnswer(core, job);
  return {
    ...detail,
    answer: text ? { text: clip(text, LONGEST_ANSWER), whole: text.length <= LONGEST_ANSWER } : null,
  };
}
