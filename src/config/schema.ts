import { z } from 'zod';
import { channels, PLATFORMS } from './channels.js';
import { commandSchema } from './command-schema.js';
import { DRIVERS, PERMISSIONS } from './config.js';
import { extraEnv } from './extra-env.js';
import * as value from './values.js';

const { named, oneOf, section } = value;

const project = section({
  path: value
    .scalar('Write the folder, as in path: ~/code/app.', (path) => path.trim())
    .describe('The folder that jobs run in.'),
  channels: channels.prefault([]).describe('Channels, by name or id, whose requests go to this project.'),
  permissions: oneOf(PERMISSIONS).prefault('edit').describe('The most that an agent may do here.'),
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
});

const jobType = (timeout: string) =>
  section({
    timeout: value.timeLimit.prefault(timeout).describe('How long such a job may run, or none.'),
  }).prefault({});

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
  types: section({
    session: jobType('10m').describe('A prompt for an agent.'),
    command: jobType('10m').describe('A command that has no timeout of its own.'),
  })
    .prefault({})
    .describe('Settings for each type of job.'),
  commands: named(commandSchema, 'test: { run: [npm, test] }').prefault({}).describe('Scripts that people may run.'),
});

export type Settings = z.output<typeof settingsSchema>;
