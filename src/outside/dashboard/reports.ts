import type { Button } from '../../chat/message.js';
import { ruleOf, scheduleButtons, WHY_PAUSED } from '../../chat/views/schedule-parts.js';
import type { Caps } from '../../config/config.js';
import type { Core } from '../../core.js';
import { costReport, dailySpend, type Spend } from '../../costs/report.js';
import type { Status } from '../../jobs/job.js';
import { type PublicSchedule, publicSchedule } from '../../schedules/list.js';
import { type JobRow, jobRow, needOf } from './jobs.js';

// A queue may be 10,000 long, and what awaits confirmation is nearly always among its newest.
const SEARCHED_FOR_NEEDS = 200;

export interface Overview {
  counts: Partial<Record<Status, number>>;
  needing_person: JobRow[];
  today: Spend | null;
  daily_budget: number | null;
}

export interface ScheduleRow extends PublicSchedule {
  when: string;
  why_paused: string | null;
  buttons: Button[];
}

export interface SpendHistory {
  timezone: string;
  days: (Spend & { date: string })[];
  month: Spend;
  budgets: Caps;
}

export function overviewOf(core: Core): Overview {
  const { jobs } = core.store;
  const unfinished = (['running', 'pending', 'scheduled'] as const).flatMap((status) =>
    jobs.list({ status, limit: SEARCHED_FOR_NEEDS }),
  );
  return {
    counts: Object.fromEntries(jobs.countByStatus().map(({ status, count }) => [status, count])),
    needing_person: unfinished.filter(needOf).map((job) => jobRow(core, job)),
    today: dailySpend(core, 1)[0] ?? null,
    daily_budget: core.config.budgets.overall.daily,
  };
}

export function scheduleRows(core: Core): ScheduleRow[] {
  return core.store.schedules.all().map((schedule) => ({
    ...publicSchedule(core, schedule),
    when: ruleOf(schedule),
    why_paused: schedule.paused && WHY_PAUSED[schedule.paused],
    buttons: scheduleButtons(schedule),
  }));
}

export function spendHistory(core: Core, days: number): SpendHistory {
  const { timezone, budgets } = core.config;
  const month = costReport(core, { period: 'month' });
  return { timezone, days: dailySpend(core, days), month, budgets: budgets.overall };
}
