import { DateTime } from 'luxon';
import type { Core } from '../core.js';
import type { JobRecord } from '../jobs/record.js';
import { isFinal } from '../jobs/status.js';
import { formatDollars } from './format.js';
import { type Standing, standingsOf } from './standings.js';

/** One of the bounds on a job's next attempt. */
interface Bound {
  leftUsd: number;
  /** Null for the job's own cap, which does not renew. */
  renewsAt: number | null;
  explain(): string;
}

/** What the job's next attempt may cost; null where nothing caps it. */
export function allowanceOf(core: Core, job: JobRecord): number | null {
  const bounds = boundsOf(core, job);
  return bounds.length === 0 ? null : Math.max(0, Math.min(...bounds.map(({ leftUsd }) => leftUsd)));
}

/** Why the job may not start, and when that changes; null if it may. Of several budgets it names the last to renew. */
export function refusalByBudget(core: Core, job: JobRecord): string | null {
  const reached = boundsOf(core, job).filter(({ leftUsd }) => leftUsd <= 0);
  return reached.sort((a, b) => (b.renewsAt ?? 0) - (a.renewsAt ?? 0))[0]?.explain() ?? null;
}

/** The error of a job that its allowance stopped while it ran. Nothing refuses it if the budget has renewed meanwhile. */
export function explainBudgetStop(core: Core, job: JobRecord): string {
  return refusalByBudget(core, job) ?? 'It has spent what its budget had left when it started. Resume carries on.';
}

function boundsOf(core: Core, job: JobRecord): Bound[] {
  const { command, pullRequest, overBudget } = job.request;
  if (command || pullRequest || overBudget) return [];
  const renewing = standingsOf(core, job).map((standing) => ({
    leftUsd: difference(standing.capUsd, standing.spentUsd),
    renewsAt: standing.renewsAt,
    explain: () => explainStanding(standing, core.config.timezone),
  }));
  return [...renewing, ...ownBound(core, job)];
}

function ownBound({ config, store }: Core, job: JobRecord): Bound[] {
  const { budgetUsd, memberOf } = job.request;
  const { perJob } = config.budgets;
  const capUsd = Math.min(budgetUsd ?? Number.POSITIVE_INFINITY, perJob ?? Number.POSITIVE_INFINITY);
  if (!Number.isFinite(capUsd)) return [];
  const cap = `budget of ${formatDollars(capUsd)}${capUsd === perJob ? ' (per_job)' : ''}`;
  const bound = (shareUsd: number, explanation: string): Bound[] => [
    { leftUsd: difference(shareUsd, job.cost_usd ?? 0), renewsAt: null, explain: () => explanation },
  ];
  if (memberOf === null) return bound(capUsd, `It has reached its ${cap}. Resume gives it as much again.`);

  // A review's members run side by side, so those still to finish share equally what the finished ones have left.
  const others = store.jobs
    .children(memberOf)
    .filter(({ id, request }) => request.memberOf === memberOf && id !== job.id);
  const finished = others.filter(({ status }) => isFinal(status));
  const spentUsd = finished.reduce((sum, { cost_usd }) => sum + (cost_usd ?? 0), 0);
  const shareUsd = (capUsd - spentUsd) / (others.length - finished.length + 1);
  return bound(shareUsd, `It has reached its share of the review's ${cap}.`);
}

/** To a millionth of a dollar, so that no rounding error passes for money, or reaches a CLI as `1e-17`. */
const difference = (capUsd: number, spentUsd: number): number => Math.round((capUsd - spentUsd) * 1e6) / 1e6;

function explainStanding({ scope, key, term, capUsd, spentUsd, renewsAt }: Standing, zone: string): string {
  const name = {
    all: `The overall ${term} budget`,
    user: `This person's ${term} budget`,
    project: `The ${term} budget of the project ${key}`,
    channel: `This channel's ${term} budget`,
  }[scope];
  const renewal = DateTime.fromMillis(renewsAt, { zone, locale: 'en-US' }).toFormat("ccc d LLL 'at' HH:mm");
  return (
    `${name} is used up: ${formatDollars(spentUsd)} of ${formatDollars(capUsd)}. ` +
    `It renews on ${renewal} (${zone}). Until then, an admin can press Run anyway.`
  );
}
