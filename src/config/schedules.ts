import type { z } from 'zod';
import type { Config, ConfiguredSchedule } from './config.js';
import { byName } from './names.js';
import type { Scope } from './scope.js';
import { named, reference, section, timeLimit, timezone, trimmed, wording } from './values.js';

const schedule = section({
  every: wording('Write when it runs, as in every: weekday at 9am, or a cron rule in quotes.').describe(
    'When it runs, in words or as a cron rule.',
  ),
  request: wording('Write what to do, as you would in chat.').describe('What to do, as it would be typed in chat.'),
  timezone: timezone.optional().describe('The zone of its times. By default the configured one.'),
  agent: reference.optional().describe('By default defaults.agent.'),
  model: trimmed.optional().describe("By default the agent's."),
  project: reference.optional().describe('By default defaults.project.'),
  timeout: timeLimit.optional().describe("How long each job may run, or none. By default its type's."),
});

export const schedulesSchema = named(schedule, 'nightly: { every: "0 2 * * *", request: clara sweep }');

export function resolveSchedules(
  written: z.output<typeof schedulesSchema>,
  config: Pick<Config, 'timezone' | 'agents' | 'projects'>,
  scope: Scope,
): Record<string, ConfiguredSchedule> {
  const schedules = Object.entries(written).map(([key, entry]): ConfiguredSchedule => {
    const { agent, model, project, timeout } = entry;
    if (agent) scope.requireName(['schedules', key, 'agent'], 'agent', agent, config.agents);
    if (project) scope.requireName(['schedules', key, 'project'], 'project', project, config.projects);
    return {
      name: key.toLowerCase(),
      every: entry.every,
      request: entry.request,
      timezone: entry.timezone ?? config.timezone,
      ...(agent && { agent }),
      ...(model && { model }),
      ...(project && { project }),
      ...(timeout !== undefined && { timeoutMs: timeout }),
    };
  });
  return byName(schedules);
}
