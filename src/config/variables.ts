import { isIP } from 'node:net';
import { z } from 'zod';
import { closest } from '../spelling.js';
import { homeChannels } from './channels.js';
import { reportIssues } from './issues.js';
import { people } from './people.js';
import type { Report } from './problems.js';
import { oneOf, quote, readable, scalar, trimmed, webAddress } from './values.js';
import { redisUrl, workerName } from './workers.js';

/** Errand's own credentials, which no child may get. */
export const OWN_SECRETS = ['SLACK_BOT_TOKEN', 'SLACK_APP_TOKEN', 'DISCORD_TOKEN', 'ERRAND_API_TOKEN', 'REDIS_URL'];

const BOT_TOKEN = /^(xoxe\.)?xoxb-[\w.-]+$/;
const APP_TOKEN = /^xapp-[\w.-]+$/;
const FIND_BOT_TOKEN = 'Copy the Bot User OAuth Token (xoxb-…) from OAuth & Permissions in your Slack app.';
const FIND_APP_TOKEN =
  'Make an App-Level Token (xapp-…) with the scope connections:write under Basic Information in your Slack app.';

const discordToken = trimmed
  .transform((token) => token.replace(/^Bot\s+/i, ''))
  .refine((token) => /^[\w.-]+$/.test(token), 'This is not a token. Copy it from the Bot page of your Discord app.');

const slashCommand = scalar('Write a slash command.', (text, refuse) =>
  /^\/?[^\s/]+$/.test(text.trim())
    ? text.trim().toLowerCase().replace(/^\/?/, '/')
    : refuse(`${quote(text)} is not a slash command. Write one word, such as /errand.`),
);

const host = readable('Write a host name or an IP address alone, such as 127.0.0.1.', (text) => {
  const bare = text.replace(/^\[(.*)\]$/, '$1').toLowerCase();
  return isIP(bare) || /^(?![\d.]+$)[\w.-]+$/.test(bare) ? bare : null;
});

const port = readable('Write a port from 1 to 65535, or 0 for any free one.', (text) =>
  /^\d+$/.test(text) && Number(text) <= 65_535 ? Number(text) : null,
);

const apiToken = trimmed.refine(
  (token) => /^[!-~]+$/.test(token),
  'A header cannot carry this. Use ASCII with no spaces, or leave it empty to have one generated.',
);

const publicUrl = webAddress
  .refine((url) => !/[?#]|\/\/[^/]*@/.test(url), 'Write the address alone, with no password, ? or #.')
  .transform((url) => new URL(url).href.replace(/\/+$/, ''));

const milliseconds = readable('Write a whole number of milliseconds, such as 45000, or 0 for no limit.', (text) =>
  /^\d{1,9}$/.test(text) ? Number(text) : null,
);

const variablesSchema = z.object({
  SLACK_BOT_TOKEN: trimmed.optional(),
  SLACK_APP_TOKEN: trimmed.optional(),
  SLACK_COMMAND: slashCommand.prefault('/errand'),
  SLACK_API_URL: webAddress.optional(),
  DISCORD_TOKEN: discordToken.optional(),
  DISCORD_API_URL: webAddress.optional(),
  ERRAND_ALLOW: people.prefault(''),
  ERRAND_ADMINS: people.prefault(''),
  ERRAND_CHANNEL: homeChannels.prefault([]),
  ERRAND_PROJECT: trimmed.optional(),
  ERRAND_HOME: trimmed.optional(),
  ERRAND_CONFIG: trimmed.optional(),
  ERRAND_LOG_LEVEL: oneOf(['debug', 'info', 'warn', 'error', 'silent']).prefault('info'),
  ERRAND_HOST: host.prefault('127.0.0.1'),
  ERRAND_PORT: port.prefault('7575'),
  ERRAND_API_TOKEN: apiToken.optional(),
  ERRAND_URL: publicUrl.optional(),
  REDIS_URL: redisUrl.optional(),
  ERRAND_WORKER_NAME: workerName.optional(),
  SYNC_DEADLINE_MS: milliseconds.prefault('45000'),
});

export type Variables = z.output<typeof variablesSchema>;

export const VARIABLE_NAMES = Object.keys(variablesSchema.shape);

/** Errand's variables among `env`. One that is at fault is reported, and counts as unset. */
export function readVariables(env: Record<string, string>, report: Report): Variables {
  const issues = variablesSchema.safeParse(env).error?.issues ?? [];
  reportIssues(issues, report);
  const sound = Object.entries(env).filter(([name]) => !issues.some(({ path }) => path[0] === name));
  const variables = variablesSchema.parse(Object.fromEntries(sound));
  checkSlackTokens(variables, report);
  return variables;
}

function checkSlackTokens({ SLACK_BOT_TOKEN: bot, SLACK_APP_TOKEN: app }: Variables, report: Report): void {
  if (bot && app && APP_TOKEN.test(bot) && BOT_TOKEN.test(app)) {
    report(['SLACK_BOT_TOKEN'], 'The tokens are swapped. Put xoxb-… here and xapp-… in SLACK_APP_TOKEN.');
    return;
  }
  if (bot && !BOT_TOKEN.test(bot)) report(['SLACK_BOT_TOKEN'], `This is not a bot token. ${FIND_BOT_TOKEN}`);
  if (app && !APP_TOKEN.test(app)) report(['SLACK_APP_TOKEN'], `This is not an app-level token. ${FIND_APP_TOKEN}`);
  if (bot && !app) report(['SLACK_BOT_TOKEN'], `Slack also needs SLACK_APP_TOKEN. ${FIND_APP_TOKEN}`);
  if (app && !bot) report(['SLACK_APP_TOKEN'], `Slack also needs SLACK_BOT_TOKEN. ${FIND_BOT_TOKEN}`);
}

/** The variable that `name` is probably a slip for, if that one is unset. */
export function intendedVariable(name: string, env: Record<string, string>): string | null {
  if (VARIABLE_NAMES.includes(name)) return null;
  const guess = name === 'DISCORD_BOT_TOKEN' ? 'DISCORD_TOKEN' : closest(name, VARIABLE_NAMES);
  return guess && env[guess] === undefined ? guess : null;
}
