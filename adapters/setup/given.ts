import { text } from 'node:stream/consumers';
import { parseDotenv } from '../../src/config/dotenv.js';
import { ConfigError, type Problem } from '../../src/config/problems.js';
import { intendedVariable, readVariables, VARIABLE_NAMES } from '../../src/config/variables.js';

export interface InitOptions {
  yes?: boolean;
  stdin?: boolean;
  check: boolean;
  worktrees: boolean;
  project?: string;
  agent?: string;
  slackBotToken?: string;
  slackAppToken?: string;
  discordToken?: string;
  admins?: string;
  allow?: string;
  channel?: string;
}

export type Values = Record<string, string>;

/** The rest of the environment may be meant for this one command, such as the address of another Errand. */
const TAKEN_FROM_ENVIRONMENT = /^(SLACK_|DISCORD_|ERRAND_(ALLOW|ADMINS|CHANNEL|PROJECT)$)/;

/** The variables that came with the command: flags over standard input over the environment. */
export async function givenValues(options: InitOptions): Promise<Values> {
  const inherited = VARIABLE_NAMES.filter((name) => TAKEN_FROM_ENVIRONMENT.test(name));
  const entries = [
    ...inherited.map((name) => [name, process.env[name]]),
    ...(options.stdin ? readAssignments(await text(process.stdin)) : []),
    ['SLACK_BOT_TOKEN', options.slackBotToken],
    ['SLACK_APP_TOKEN', options.slackAppToken],
    ['DISCORD_TOKEN', options.discordToken],
    ['ERRAND_ADMINS', options.admins],
    ['ERRAND_ALLOW', options.allow],
    ['ERRAND_CHANNEL', options.channel],
    ['ERRAND_PROJECT', options.project],
  ];
  return Object.fromEntries(entries.flatMap(([name, value]) => (value?.trim() ? [[name, value.trim()]] : [])));
}

function readAssignments(input: string): [string, string][] {
  const file = 'standard input';
  const { assignments, faults } = parseDotenv(input.replace(/\r\n?/g, '\n'));
  const slips = assignments.flatMap(({ name, line }) => {
    const intended = intendedVariable(name, {});
    const place = { line, key: name };
    if (name === 'ERRAND_HOME') return { ...place, message: 'Set this in the environment instead.' };
    return intended ? { ...place, message: `Unknown variable. Did you mean ${intended}?` } : [];
  });
  const problems = [...faults, ...slips].map((fault) => ({ file, ...fault }));
  if (problems.length > 0) throw new ConfigError(problems);
  return assignments.map(({ name, value }) => [name, value]);
}

/** As the bot would read them. */
export function readValues(values: Values) {
  const problems: Problem[] = [];
  const variables = readVariables(values, ([key], message) => {
    problems.push({ file: null, line: null, key: String(key), message });
  });
  return { variables, problems };
}

/** What the bot would say of one value. Slack's tokens are read as a pair, so the other one is stood in for. */
export function valueFault(name: string, value: string): string | null {
  const { problems } = readValues({ SLACK_BOT_TOKEN: 'xoxb-0', SLACK_APP_TOKEN: 'xapp-0', [name]: value });
  return problems[0]?.message ?? null;
}
