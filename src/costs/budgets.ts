import type { Core } from '../core.js';
import type { JobRecord } from '../jobs/record.js';
import { formatDollars } from './format.js';

/** What the job's next attempt may cost; null where nothing caps it. */
export function allowanceOf(_core: Core, job: JobRecord): number | null {
  const { budgetUsd } = job.request;
  return budgetUsd === null ? null : budgetUsd - (job.cost_usd ?? 0);
}

/** Why the job may not start, and when that changes; null if it may. */
export function refusalByBudget(core: Core, job: JobRecord): string | null {
  return (allowanceOf(core, job) ?? 1) > 0 ? null : explainBudgetStop(core, job);
}

/** The error of a job that its allowance stopped while it ran. */
export function explainBudgetStop(_core: Core, job: JobRecord): string {
  return `It has reached its budget of ${formatDollars(job.request.budgetUsd ?? 0)}. Resume gives it as much again.`;
}
