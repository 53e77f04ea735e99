import type { Core } from '../core.js';
import { iso, type Status } from '../jobs/job.js';
import { ownerOf, type PauseReason, type Schedule } from './schedule.js';

/** A schedule as programs see it. Times are ISO 8601 in UTC. */
export interface PublicSchedule {
  id: string;
  /** What followed `every`. */
  rule: string;
  /** Null where there is a `problem`. */
  rule_in_words: string | null;
  zone: string;
  request: string;
  owner: string | null;
  /** It comes from errand.yaml. */
  configured: boolean;
  paused: boolean;
  paused_reason: PauseReason | null;
  /** Why a configured schedule cannot run. */
  problem: string | null;
  /** In a row. */
  failures: number;
  next_run_at: string | null;
  last_run_at: string | null;
  last_job_id: string | null;
  last_status: Status | null;
  created_at: string;
}

/** Every schedule, oldest first, for whoever holds the API token. */
export const listSchedules = (core: Core): PublicSchedule[] =>
  core.store.schedules.all().map((schedule) => publicSchedule(core, schedule));

export function publicSchedule({ mask, store }: Core, schedule: Schedule): PublicSchedule {
  const { id, rule, zone, configured, paused, problem, failures, next_at, last_run_at, last_job_id } = schedule;
  return {
    id,
    rule,
    rule_in_words: schedule.plan?.words ?? null,
    zone,
    request: mask(schedule.request),
    owner: ownerOf(schedule),
    configured,
    paused: paused !== null,
    paused_reason: paused,
    problem: problem && mask(problem),
    failures,
    next_run_at: paused || next_at === null ? null : iso(next_at),
    last_run_at: last_run_at === null ? null : iso(last_run_at),
    last_job_id,
    last_status: last_job_id === null ? null : (store.jobs.find(last_job_id)?.status ?? null),
    created_at: iso(schedule.created_at),
  };
}
