import { z } from 'zod';
import { USE_CHANNEL_ID } from './channels.js';
import type { Budgets, Caps, Project } from './config.js';
import { sum } from './dollars.js';
import { byLowerCaseKey, recordOf } from './names.js';
import { FIND_USER_ID } from './people.js';
import type { Scope } from './scope.js';
import { named, section } from './values.js';

const cap = (description: string) => sum.optional().describe(description);
const caps = (daily?: number, monthly?: number): Caps => ({ daily: daily ?? null, monthly: monthly ?? null });

const override = section({
  daily: cap('The cap for a day, in place of the general one.'),
  monthly: cap('The cap for a month, in place of the general one.'),
}).transform(({ daily, monthly }) => caps(daily, monthly));

const userId = z.string().regex(/^[\w-]+$/, `This is not an id. ${FIND_USER_ID}`);

const channelId = z.string().regex(/^([A-Z][A-Z0-9]+|\d+)$/, USE_CHANNEL_ID);

export const budgetsSchema = section({
  daily: cap('The cap on all spend in a day.'),
  monthly: cap('The cap on all spend in a month.'),
  per_user_daily: cap("The cap on each person's spend in a day."),
  per_user_monthly: cap("The cap on each person's spend in a month."),
  per_project_daily: cap("The cap on each project's spend in a day."),
  per_project_monthly: cap("The cap on each project's spend in a month."),
  per_channel_daily: cap("The cap on each channel's spend in a day."),
  per_channel_monthly: cap("The cap on each channel's spend in a month."),
  per_job: sum
    .refine((dollars) => dollars > 0, 'No job could run. Write more than 0, or leave the key out for no cap.')
    .optional()
    .describe('The cap on one job.'),
  users: named(override, 'U0123ABCD: { daily: 25 }', userId).prefault({}).describe('Caps for single people, by id.'),
  projects: named(override, 'app: { daily: 25 }').prefault({}).describe('Caps for single projects.'),
  channels: named(override, 'C0123ABCD: { daily: 25 }', channelId)
    .prefault({})
    .describe('Caps for single channels, by id.'),
});

export function resolveBudgets(
  written: z.output<typeof budgetsSchema>,
  projects: Record<string, Project>,
  scope: Scope,
): Budgets {
  for (const key of Object.keys(written.projects)) {
    scope.requireName(['budgets', 'projects', key], 'project', key.toLowerCase(), projects);
  }
  return {
    overall: caps(written.daily, written.monthly),
    perUser: caps(written.per_user_daily, written.per_user_monthly),
    perProject: caps(written.per_project_daily, written.per_project_monthly),
    perChannel: caps(written.per_channel_daily, written.per_channel_monthly),
    perJob: written.per_job ?? null,
    users: recordOf(Object.entries(written.users)),
    projects: byLowerCaseKey(written.projects),
    channels: recordOf(Object.entries(written.channels)),
  };
}
