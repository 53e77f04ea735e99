import { randomInt } from 'node:crypto';
import type { Config } from '../config/config.js';
import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import { type Actor, mayControl } from '../jobs/actor.js';
import { isJobReference } from '../jobs/ids.js';
import type { JobRecord } from '../jobs/record.js';
import type { Source, Submission } from '../jobs/submission.js';
import { startRun, unfinishedRun } from './firing.js';
import { nextRun } from './recurrence.js';
import type { Rule } from './rule.js';
import { NEVER_RUN, ownerOf, type Schedule } from './schedule.js';
import { trySubmitting } from './trial.js';

const MOST_PER_PERSON = 100;
const PREFIX = 'sch-';

export interface Wish {
  rule: Rule;
  /** As it was written. */
  request: string;
  submission: Submission;
}

/** The thread of `source` gets the schedule's notes, and its channel the jobs. */
export function createSchedule(core: Core, { rule, request, submission }: Wish, source: Source): Schedule {
  const { schedules, threads } = core.store;
  const { user } = source.actor;
  if (user !== null && schedules.countOwnedBy(user) >= MOST_PER_PERSON) {
    throw new Refusal('too_many', `You have reached the limit of ${MOST_PER_PERSON} schedules a person. Delete some.`);
  }
  // Its jobs begin in new threads, so the conversation in this one has no bearing on them.
  trySubmitting(core, submission, { ...source, trigger: 'schedule', threadId: null });
  const { text, recurrence, words, zone } = rule;
  const thread = source.threadId === null ? null : threads.require(source.threadId);
  const now = core.clock.now();
  return schedules.insert({
    ...NEVER_RUN,
    id: newScheduleId(core),
    configured: false,
    rule: text,
    zone,
    request,
    plan: { recurrence, words, submission },
    problem: null,
    origin:
      thread && user !== null
        ? { user, platform: thread.platform, channel: thread.channel, private: thread.private }
        : null,
    project: source.project,
    thread_id: source.threadId,
    created_at: now,
    next_at: nextRun(recurrence, zone, now),
  });
}

function newScheduleId(core: Core): string {
  for (;;) {
    const short = randomInt(36 ** 5, 36 ** 6).toString(36);
    if (isJobReference(short) && !findSchedule(core, short)) return PREFIX + short;
  }
}

export function namesSchedule(config: Config, word: string): boolean {
  const name = word.toLowerCase();
  return Object.hasOwn(config.schedules, name) || name.startsWith(PREFIX) || isJobReference(name);
}

/** By its name, its id, or the id's last six characters. */
export function findSchedule({ store }: Core, reference: string): Schedule | null {
  const wanted = reference.toLowerCase();
  return store.schedules.get(wanted) ?? store.schedules.get(PREFIX + wanted);
}

export function pauseSchedule(core: Core, schedule: Schedule, actor: Actor): Schedule {
  requireControl(core, schedule, actor, 'pause');
  if (schedule.paused) throw new Refusal('conflict', `${schedule.id} is already paused. Unpause it to go on.`);
  return core.store.schedules.update(schedule.id, { paused: 'requested' });
}

/** What fell due during the pause is not made up for. */
export function unpauseSchedule(core: Core, schedule: Schedule, actor: Actor): Schedule {
  requireControl(core, schedule, actor, 'unpause');
  const { id, paused, plan, zone } = schedule;
  if (!paused) throw new Refusal('conflict', `${id} is not paused. There is nothing to do.`);
  const now = core.clock.now();
  const next_at = plan && nextRun(plan.recurrence, zone, now, schedule.next_at ?? now);
  return core.store.schedules.update(id, { paused: null, failures: 0, retry_at: null, next_at });
}

export function deleteSchedule(core: Core, schedule: Schedule, actor: Actor): void {
  requireControl(core, schedule, actor, 'delete');
  if (schedule.configured) {
    throw new Refusal('conflict', `${schedule.id} comes from errand.yaml. Remove it there and restart, or pause it.`);
  }
  core.store.schedules.remove(schedule.id);
}

/** An extra run, which moves no other. As with Retry, it is the job of whoever asks for it. */
export function runScheduleNow(core: Core, schedule: Schedule, actor: Actor): JobRecord {
  requireControl(core, schedule, actor, 'run');
  const unfinished = unfinishedRun(core, schedule);
  if (unfinished) {
    throw new Refusal('conflict', `The last run, ${unfinished.id}, has not ended. Wait for it, or cancel it.`);
  }
  return startRun(core, schedule, { ...actor, user: actor.user ?? ownerOf(schedule) }, null);
}

function requireControl({ config }: Core, schedule: Schedule, actor: Actor, verb: string): void {
  const owner = ownerOf(schedule);
  if (mayControl(config, actor, owner)) return;
  const who = owner === null ? 'an admin' : 'its owner or an admin';
  throw new Refusal('forbidden', `Only ${who} may ${verb} the schedule ${schedule.id}. Ask them.`);
}
