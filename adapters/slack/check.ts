// Checks by the Web API alone. No socket is opened, since Slack would give it a share of a running bot's events.
import { pino } from 'pino';
import { z } from 'zod';
import { DeliveryError } from '../../src/chat/platform.js';
import type { SlackSettings } from '../../src/config/config.js';
import { type Finding, failed, faultAndFix, ok, warning } from '../shared/finding.js';
import { type Api, createApi } from './api.js';
import { createDirectory } from './directory.js';
import { isPassing, SetupFault } from './faults.js';
import { SCOPES } from './manifest.js';

type Server = Pick<SlackSettings, 'apiUrl'>;

const Identity = z.object({
  url: z.string().default(''),
  team: z.string().optional(),
  response_metadata: z.object({ scopes: z.array(z.string()).optional() }),
});
const Membership = z.object({
  channel: z.object({ is_member: z.boolean().default(true), is_archived: z.boolean().default(false) }),
});

const FIND_BOT_TOKEN = 'Copy the Bot User OAuth Token (xoxb-…) from OAuth & Permissions in your Slack app.';
const FIND_APP_TOKEN =
  'Make an App-Level Token (xapp-…) with the scope connections:write under Basic Information in your Slack app.';
const TRY_AGAIN = 'Check the network, and SLACK_API_URL if it is set, and try again.';
const OTHER_CHANNEL = 'set ERRAND_CHANNEL to another channel';

const log = pino({ level: 'silent' });

/** The client signs its calls with whatever stands as the bot token. A set-up fault is also thrown, and caught here. */
const apiWith = (token: string, { apiUrl }: Server): Api =>
  createApi({ botToken: token, appToken: token, command: '', apiUrl }, log, () => undefined);

export async function checkSlack(settings: SlackSettings, homeChannel: string): Promise<Finding[]> {
  const [token, ...scopes] = await checkBotToken(settings.botToken, settings);
  const tokens = [token, await checkAppToken(settings.appToken, settings), ...scopes];
  return token.status === 'ok' ? [...tokens, await checkChannel(settings.botToken, settings, homeChannel)] : tokens;
}

/** The token, and then its scopes if it is good. */
export async function checkBotToken(token: string, server: Server): Promise<[Finding, ...Finding[]]> {
  try {
    const { team, url, response_metadata } = await apiWith(token, server).call('auth.test', {}, Identity);
    return [ok('slack.bot_token', `Slack accepts the bot token, for ${team ?? url}`), judgeScopes(response_metadata)];
  } catch (error) {
    return [failure('slack.bot_token', error, FIND_BOT_TOKEN)];
  }
}

function judgeScopes({ scopes }: z.infer<typeof Identity>['response_metadata']): Finding {
  const check = 'slack.scopes';
  if (!scopes) return warning(check, 'Slack did not list the scopes.', `See that the app has ${SCOPES.join(', ')}.`);
  const missing = SCOPES.filter((scope) => !scopes.includes(scope));
  if (missing.length === 0) return ok(check, 'The Slack app has every scope');
  const fix = 'Add each under OAuth & Permissions, Bot Token Scopes, and reinstall the app.';
  return failed(check, `The Slack app lacks ${missing.join(', ')}.`, fix);
}

/** Asks for a socket's address, and leaves it unused. */
export async function checkAppToken(token: string, server: Server): Promise<Finding> {
  try {
    await apiWith(token, server).call('apps.connections.open', {}, z.object({ url: z.string() }));
    return ok('slack.app_token', 'Slack accepts the app-level token');
  } catch (error) {
    return failure('slack.app_token', error, FIND_APP_TOKEN);
  }
}

export async function checkChannel(token: string, server: Server, name: string): Promise<Finding> {
  const check = 'slack.channel';
  const api = apiWith(token, server);
  try {
    const id = await createDirectory(api, log).resolve(name);
    const { channel } = await api.call('conversations.info', { channel: id }, Membership);
    if (channel.is_archived)
      return failed(check, `${name} is archived in Slack.`, `Unarchive it, or ${OTHER_CHANNEL}.`);
    if (channel.is_member) return ok(check, `The bot is a member of ${name} in Slack`);
    const fix = `Type /invite @Errand there, or ${OTHER_CHANNEL}.`;
    return failed(check, `The bot is not a member of ${name} in Slack.`, fix);
  } catch (error) {
    return failure(check, error, FIND_BOT_TOKEN);
  }
}

function failure(check: string, error: unknown, ifRefused: string): Finding {
  if (!(error instanceof DeliveryError)) throw error;
  const [message, fix] = faultAndFix(error.message, isPassing(error) ? TRY_AGAIN : ifRefused);
  return failed(check, message, error instanceof SetupFault ? ifRefused : fix);
}
