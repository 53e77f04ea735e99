import { isDeepStrictEqual } from 'node:util';
import { readRequest } from '../chat/grammar.js';
import { queueAtHome } from '../chat/outbox/queue.js';
import { announcementOf, problemNoteOf } from '../chat/views/schedule-notes.js';
import type { ConfiguredSchedule } from '../config/config.js';
import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { OPERATOR } from '../jobs/actor.js';
import type { Submission } from '../jobs/submission.js';
import { openThreadFor } from './places.js';
import { nextRun } from './recurrence.js';
import { type Rule, readEvery } from './rule.js';
import { NEVER_RUN, type Schedule } from './schedule.js';
import { trySubmitting } from './trial.js';

// A name travels in its buttons, which hold 100 characters.
const LONGEST_NAME = 64;

/** Brings the stored schedules in line with errand.yaml. Their pauses and, under an unchanged rule, their next runs stay. */
export function followConfiguration(core: Core): void {
  const { config, store } = core;
  for (const { id, configured } of store.schedules.all()) {
    if (configured && !Object.hasOwn(config.schedules, id)) store.schedules.remove(id);
  }
  for (const entry of Object.values(config.schedules)) follow(core, entry);
}

function follow(core: Core, entry: ConfiguredSchedule): void {
  const { schedules } = core.store;
  const now = core.clock.now();
  const before = schedules.get(entry.name);
  const { zone, plan, problem } = readEntry(core, entry);
  const sameTimes = before?.zone === zone && isDeepStrictEqual(before.plan?.recurrence, plan?.recurrence);
  const next_at = sameTimes ? before.next_at : plan && nextRun(plan.recurrence, zone, now);
  const fields = {
    configured: true,
    origin: null,
    rule: entry.every,
    request: entry.request,
    zone,
    plan,
    problem,
    next_at,
  };
  const schedule = before
    ? schedules.update(before.id, fields)
    : schedules.insert({ ...NEVER_RUN, ...fields, id: entry.name, project: null, thread_id: null, created_at: now });

  if (problem !== null) report(core, schedule, problem !== before?.problem);
  else if (!sameTimes && !schedule.paused) {
    const thread = openThreadFor(core, schedule, announcementOf(schedule, core.mask));
    schedules.update(schedule.id, { thread_id: thread?.id ?? null });
  }
}

function report(core: Core, schedule: Schedule, isNews: boolean): void {
  const { primary } = core.config;
  core.log.error(`schedules.${schedule.id} in errand.yaml will not run: ${schedule.problem}`);
  if (isNews && primary !== null) queueAtHome(core, primary, { kind: 'post', message: problemNoteOf(schedule) });
}

function readEntry(core: Core, entry: ConfiguredSchedule): Pick<Schedule, 'zone' | 'plan' | 'problem'> {
  try {
    if (entry.name.length > LONGEST_NAME) {
      throw new Refusal('invalid', `Its name is over ${LONGEST_NAME} characters. Give it a shorter one.`);
    }
    const { zone, recurrence, words } = ruleOf(core, entry);
    return { zone, plan: { recurrence, words, submission: submissionOf(core, entry) }, problem: null };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { zone: entry.timezone, plan: null, problem: error.message };
  }
}

function ruleOf({ clock }: Core, { every, timezone }: ConfiguredSchedule): Rule {
  const read = readEvery(every.replace(/^\s*every\s+/i, ''), { now: clock.now(), zone: timezone });
  if (read?.kind === 'rule' && read.rest === '') return read.rule;
  const unreadable = `"${every}" is not a rule. Write it like "weekday at 9am", "2h" or "0 2 * * *".`;
  throw new Refusal('invalid', read?.kind === 'problem' ? read.message : unreadable);
}

function submissionOf(core: Core, { name, every, request, timezone, ...options }: ConfiguredSchedule): Submission {
  const reading = readRequest(request, { config: core.config, now: core.clock.now(), zone: timezone }, options);
  if (reading.kind === 'near_miss') throw new Refusal('invalid', reading.hint);
  if (reading.kind === 'action' || reading.submission.scheduledAt !== undefined) {
    throw new Refusal('invalid', 'Its request must be a prompt or a script, with no time of its own.');
  }
  const source = { trigger: 'schedule', actor: OPERATOR, threadId: null, audience: null, project: null } as const;
  trySubmitting(core, reading.submission, source);
  return reading.submission;
}
