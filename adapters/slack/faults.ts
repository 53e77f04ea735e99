import { WebAPIHTTPError, WebAPIPlatformError, WebAPIRateLimitedError, WebAPIRequestError } from '@slack/web-api';
import { DeliveryError, type DeliveryFault } from '../../src/chat/platform.js';
import { MINUTE, SECOND } from '../../src/clock.js';
import { codeOf, messageOf } from '../../src/errors.js';

/** A fault that Slack named, such as `not_in_channel`. */
export class SlackRefusal extends DeliveryError {
  constructor(
    readonly code: string,
    fault: DeliveryFault,
    message: string,
    retryAfterMs: number | null = null,
  ) {
    super(fault, message, retryAfterMs);
  }
}

/** Nothing will work until someone changes a token or the app. */
export class SetupFault extends DeliveryError {
  constructor(message: string) {
    super('later', message, MINUTE);
  }
}

export const RATE_LIMITED = 'ratelimited';
const UNSTATED_WAIT_MS = 5 * SECOND;

const BAD_TOKEN = new Set([
  'invalid_auth',
  'not_authed',
  'token_revoked',
  'token_expired',
  'account_inactive',
  'not_allowed_token_type',
]);
const STALE = new Set(['message_not_found', 'cant_update_message', 'edit_window_closed']);
const TOO_FAST = new Set([RATE_LIMITED, 'rate_limited', 'message_limit_exceeded']);
const UNSURE = new Set(['service_unavailable', 'fatal_error', 'internal_error', 'request_timeout']);
const NEVER_CONNECTED = new Set(['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'ENETUNREACH', 'UND_ERR_CONNECT_TIMEOUT']);

const INVITE = 'Type /invite @Errand there.';
const GONE: [RegExp, string][] = [
  [/^not_in_channel$/, `Errand is not a member of that Slack channel. ${INVITE}`],
  [/^channel_not_found$/, `That Slack channel does not exist, or is private and Errand is not in it. ${INVITE}`],
  [/^(channel_)?is_archived$/, 'That Slack channel is archived. Unarchive it, or use another.'],
  [/^(restricted_action|ekm_access_denied)/, 'Errand may not post in that Slack channel. Ask an admin to allow it.'],
  [/^(cannot_reply_to_message|thread_not_found)$/, 'That Slack thread takes no replies. Ask again in the channel.'],
  [/^messages_tab_disabled$/, 'Direct messages are off. Turn on the Messages tab under App Home in the Slack app.'],
  [/^(user_(not_found|not_visible|disabled)|cannot_dm_bot)$/, 'Slack cannot reach that person. Check the user id.'],
  [/^user_not_in_channel$/, 'That person is not in the Slack channel. They need to join it.'],
];

/** What a failed call of `method` means for whoever made it. */
export function faultOf(error: unknown, method: string): DeliveryError {
  if (error instanceof DeliveryError) return error;
  if (error instanceof WebAPIRateLimitedError) return tooFast(method, error.retryAfter * SECOND);
  if (error instanceof WebAPIPlatformError) return refusal(error, method);
  if (error instanceof WebAPIHTTPError) return faultOfStatus(error.statusCode, method);
  // The SDK has no class for a 429 without a Retry-After.
  if (messageOf(error).startsWith('Retry header')) return tooFast(method, UNSTATED_WAIT_MS);
  const cause = rootCause(error);
  const detail = codeOf(cause) ?? messageOf(cause);
  return NEVER_CONNECTED.has(detail)
    ? new DeliveryError('later', `Slack cannot be reached (${detail}).`)
    : new DeliveryError('unsure', `Slack gave no clear answer to ${method} (${detail}).`);
}

export function faultOfStatus(status: number, method: string): DeliveryError {
  const message = `Slack answered ${method} with HTTP ${status}.`;
  if (status >= 500) return new DeliveryError('unsure', message);
  // The Web API refuses with a 200, so any other status comes from something in between, and may pass.
  return new DeliveryError(status === 400 || status === 413 ? 'rejected' : 'later', message);
}

/** Whether the same call may work in a while. */
export function isPassing(error: unknown): boolean {
  return !(error instanceof DeliveryError) || error.fault === 'later' || error.fault === 'unsure';
}

export function tooFast(method: string, waitMs: number): DeliveryError {
  return new SlackRefusal(RATE_LIMITED, 'later', `Slack is rate limiting ${method}.`, waitMs);
}

function refusal({ data }: WebAPIPlatformError, method: string): DeliveryError {
  const code = String(data.error);
  const opensSocket = method === 'apps.connections.open';
  if (opensSocket && (BAD_TOKEN.has(code) || code === 'missing_scope')) {
    return new SetupFault(
      `Slack refused SLACK_APP_TOKEN (${code}). Set it to an app-level token (xapp-…) with connections:write, from the app's Basic Information page, and restart.`,
    );
  }
  if (BAD_TOKEN.has(code)) {
    return new SetupFault(
      `Slack refused SLACK_BOT_TOKEN (${code}). Set it to the bot token (xoxb-…) from the app's OAuth & Permissions page, and restart.`,
    );
  }
  if (code === 'missing_scope') {
    const needed = 'needed' in data ? `the scope ${data.needed}` : `a scope for ${method}`;
    const message = `The Slack app lacks ${needed}. Add it under OAuth & Permissions, and reinstall the app.`;
    return method.startsWith('chat.') ? new SetupFault(message) : new SlackRefusal(code, 'rejected', message);
  }
  if (TOO_FAST.has(code)) {
    const seconds = data.response_metadata?.retryAfter;
    return tooFast(method, seconds === undefined ? UNSTATED_WAIT_MS : seconds * SECOND);
  }
  const gone = GONE.find(([pattern]) => pattern.test(code));
  if (gone) return new SlackRefusal(code, 'gone', gone[1]);
  // The SDK passes off a body that is not JSON, such as a proxy's page, as an error code.
  if (data.error === undefined || !/^[a-z_]+$/.test(code) || UNSURE.has(code)) {
    return new DeliveryError('unsure', `Slack gave no clear answer to ${method} (${code.slice(0, 80)}).`);
  }
  const details = [code, ...(data.response_metadata?.messages ?? [])].join('; ');
  return new SlackRefusal(code, STALE.has(code) ? 'stale' : 'rejected', `Slack refused ${method} (${details}).`);
}

function rootCause(error: unknown): unknown {
  if (error instanceof WebAPIRequestError) return rootCause(error.original);
  return error instanceof Error && error.cause !== undefined ? rootCause(error.cause) : error;
}
