import { z } from 'zod';
import { DRIVERS } from '../agents/built-in.js';
import { MINUTE } from '../clock.js';
import { budgetsSchema } from './budgets.js';
import { channels } from './channels.js';
import { commandLine, commandSchema } from './command-schema.js';
import { PERMISSIONS } from './config.js';
import { digestsSchema } from './digests.js';
import { extraEnv } from './extra-env.js';
import { jobTypesSchema } from './job-types.js';
import { peopleList } from './people.js';
import { PLATFORMS } from './platform-names.js';
import { pricesSchema } from './prices.js';
import { schedulesSchema } from './schedules.js';
import * as value from './values.js';
import { webhooksSchema } from './webhooks.js';
import { workerName, workerTimeout } from './workers.js';

const { named, oneOf, section } = value;

const project = section({
  path: value
    .scalar('Write the folder, as in path: ~/code/app.', (path) => path.trim())
    .describe('The folder that jobs run in.'),
  channels: channels.prefault([]).describe('Channels, by name or id, whose requests go to this project.'),
  permissions: oneOf(PERMISSIONS).prefault('edit').describe('The most that an agent may do here.'),
  worktrees: value.flag.prefault(false).describe('Whether each thread gets a git worktree and a branch of its own.'),
  setup: commandLine('setup', '[npm, ci]')
    .optional()
    .describe('A program and its arguments, run in each new worktree.'),
  approvers: peopleList.prefault([]).describe('The user, user-group or role ids that decide on approvals.'),
});

const program = value.trimmed.refine(
  (command) => !/^[^/]*\s|\s-/.test(command),
  'No shell splits this. Write a program with arguments as a list, such as [npx, some-cli].',
);

const programWithArguments = z.array(value.verbatim).refine(([first]) => first?.trim(), 'Name the program.');

const agent = section({
  driver: oneOf(DRIVERS).optional().describe('Which CLI this is. A built-in agent needs none.'),
  command: z
    .union([program.transform((command) => [command]), programWithArguments], {
      error: 'Write a program, or a list of a program and its arguments.',
    })
    .optional()
    .describe("A path, a name on PATH, or a list of one and its first arguments. By default the driver's name."),
  model: value.trimmed.optional().describe("The model to ask for. By default the CLI's own choice."),
  idle_timeout: value.timeLimit.optional().describe('How long it may be silent, or none. 5m for Gemini, else 10m.'),
  env: extraEnv,
  fallback: value.reference.optional().describe('Another agent, which can take over at a usage limit.'),
  auto_fallback: value.flag.optional().describe('Whether the fallback takes over without a click. By default not.'),
  account: workerName.optional().describe('A name for a login that several machines share, and so its usage limits.'),
});

const mcp = section({
  dedupe_window: value.duration
    .prefault('1h')
    .describe('How long an identical request gets the job that exists already. 0 turns this off.'),
  cache_ttl: value.duration
    .refine((ms) => ms === 5 * MINUTE || ms === 60 * MINUTE, "Claude's cache lasts 5m or 1h. Write one of the two.")
    .prefault('5m')
    .describe("How long Claude's prompt cache lasts: 5m or 1h."),
  warn_on_cache_expiry: value.flag.prefault(false).describe('Whether to warn when that cache is about to expire.'),
});

/** `errand.yaml`. To add a key, describe it here and carry it into the result in load.ts. */
export const settingsSchema = section({
  timezone: value.timezone.optional().describe("The zone that times are read in. By default TZ, else the system's."),
  concurrency: value.count.prefault(4).describe('How many jobs run at once. With 0, none starts on this machine.'),
  auto_resume: value.flag.prefault(true).describe('Whether a job continues by itself when a usage limit resets.'),
  retention: value.duration
    .refine((ms) => ms > 0, 'Jobs would be deleted as they finish. Write a longer time, such as 30d.')
    .prefault('30d')
    .describe('How long finished jobs and their logs are kept.'),
  stop_grace: value.duration.prefault('3s').describe('How long a running command may go on once Errand is stopping.'),
  worker_timeout: workerTimeout
    .prefault('45s')
    .describe('How long this worker may be silent before it counts as dead.'),
  max_output: value.size.prefault('50MB').describe('How much output ends a run.'),
  primary: oneOf(PLATFORMS).optional().describe('The platform that gets jobs begun outside chat. Slack comes first.'),
  defaults: section({
    agent: value.reference.optional().describe('By default the first agent that is installed.'),
    project: value.reference.optional().describe("By default ERRAND_PROJECT's, else the first."),
  })
    .prefault({})
    .describe('What a request gets when it does not say.'),
  projects: named(project, 'app: { path: ~/code/app }').prefault({}).describe('The folders that jobs may run in.'),
  agents: named(agent.prefault({}), 'claude: { model: opus }')
    .prefault({})
    .describe('Changes to the built-in agents, and further ones.'),
  types: jobTypesSchema.prefault({}).describe('Changes to the built-in types of job, and further ones.'),
  commands: named(commandSchema, 'test: { run: [npm, test] }').prefault({}).describe('Scripts that people may run.'),
  approval_timeout: value.duration
    .refine((ms) => ms > 0, 'Nobody could answer in time. Write a longer time, such as 30m.')
    .prefault('30m')
    .describe('How long an approval waits before it counts as a denial.'),
  schedules: schedulesSchema.prefault({}).describe('Requests that recur.'),
  budgets: budgetsSchema.prefault({}).describe('Caps on spend, in US dollars.'),
  prices: pricesSchema.prefault({}).describe('US dollars per million tokens, in place of the built-in prices.'),
  digests: digestsSchema.prefault({}).describe('When the home channel gets a summary of the spend, or off.'),
  webhooks: webhooksSchema.prefault({}).describe('Signed calls that start a job, or that tell of its end.'),
  mcp: mcp.prefault({}).describe('The MCP server.'),
});

export type Settings = z.output<typeof settingsSchema>;
