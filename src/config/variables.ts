import { z } from 'zod';
import { closest } from '../spelling.js';
import { homeChannels } from './channels.js';
import { reportIssues } from './issues.js';
import type { Report } from './problems.js';
import { oneOf, quote, scalar, trimmed } from './values.js';

/** Errand's own credentials, which no child may get. */
export const OWN_SECRETS = ['SLACK_BOT_TOKEN', 'SLACK_APP_TOKEN', 'DISCORD_TOKEN'];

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

const baseUrl = trimmed.refine(
  (url) => /^https?:\/\//i.test(url) && URL.canParse(url),
  'This is not a URL. Write one that starts with https:// or http://.',
);

const people = scalar('Write ids with commas between.', (text, refuse) => {
  const entries = text.split(/[\s,;]+/).filter(Boolean);
  const ids = entries.map((entry) => entry.replace(/^<(?:@[!&]?|!subteam\^)(\w+)(?:\|.*)?>$/, '$1'));
  const wrong = ids.find((id) => !/^(\*|[\w-]+)$/.test(id));
  if (wrong === undefined) return [...new Set(ids)];
  return refuse(`${quote(wrong)} is not an id. Use "Copy member ID" in Slack or "Copy User ID" in Discord.`);
});

const variablesSchema = z.object({
  SLACK_BOT_TOKEN: trimmed.optional(),
  SLACK_APP_TOKEN: trimmed.optional(),
  SLACK_COMMAND: slashCommand.prefault('/errand'),
  SLACK_API_URL: baseUrl.optional(),
  DISCORD_TOKEN: discordToken.optional(),
  DISCORD_API_URL: baseUrl.optional(),
  ERRAND_ALLOW: people.prefault(''),
  ERRAND_ADMINS: people.prefault(''),
  ERRAND_CHANNEL: homeChannels.prefault([]),
  ERRAND_PROJECT: trimmed.optional(),
  ERRAND_HOME: trimmed.optional(),
  ERRAND_CONFIG: trimmed.optional(),
  ERRAND_LOG_LEVEL: oneOf(['debug', 'info', 'warn', 'error', 'silent']).prefault('info'),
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
