import { DiscordAPIError, HTTPError } from '@discordjs/rest';
import { RESTJSONErrorCodes as Code } from 'discord-api-types/v10';
import { DeliveryError, type DeliveryFault } from '../../src/chat/platform.js';
import { codeOf, messageOf } from '../../src/errors.js';
import { PERMISSION_NAMES } from './invite.js';

export const BAD_TOKEN =
  'Discord does not accept DISCORD_TOKEN. At https://discord.com/developers/applications open the app, ' +
  'choose Bot, then Reset Token. Put the new token in DISCORD_TOKEN and restart Errand.';

const GRANT = `Give its role these permissions there: ${PERMISSION_NAMES.join(', ')}.`;
const NO_DMS = 'That person does not take direct messages from the bot. They can allow them under Privacy Settings.';
const NOT_TEXT = 'That Discord channel takes no messages. Choose a text channel.';
const NO_MUTUAL_SERVER = 50278;

const GONE: Record<number, string> = {
  [Code.UnknownChannel]: 'That Discord channel or thread does not exist. Check its id, or choose another.',
  [Code.UnknownMessage]: 'The message that the thread began with was deleted. Ask again in a new message.',
  [Code.MissingAccess]: `The bot cannot see that Discord channel. ${GRANT}`,
  [Code.MissingPermissions]: `The bot lacks a permission in that Discord channel. ${GRANT}`,
  [Code.CannotSendMessagesToThisUser]: NO_DMS,
  [NO_MUTUAL_SERVER]: NO_DMS,
  [Code.CannotSendMessagesInNonTextChannel]: NOT_TEXT,
  [Code.CannotExecuteActionOnThisChannelType]: NOT_TEXT,
  [Code.InvalidActionOnArchivedThread]: 'That Discord thread is archived. Write in it to open it again.',
  [Code.ThreadLocked]: 'That Discord thread is locked. Ask a moderator to unlock it.',
  [Code.MaximumActiveThreads]: 'The Discord server has too many active threads. Ask a moderator to close some.',
  [Code.TagRequiredToCreateAForumPostInThisChannel]: 'That Discord forum requires a tag. Add one that anyone may use.',
};

/** Failures that come before a single byte of the request is sent. */
const NEVER_SENT = new Set(['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'UND_ERR_CONNECT_TIMEOUT']);

/** Discord understood the call and said no. Asking again will not help. */
export class Declined extends DeliveryError {
  constructor(
    fault: DeliveryFault,
    message: string,
    readonly code: number,
  ) {
    super(fault, message);
  }
}

/** Whether Discord declined: with one of `codes`, if any are given. */
export function isDeclined(error: unknown, ...codes: number[]): error is Declined {
  return error instanceof Declined && (codes.length === 0 || codes.includes(error.code));
}

/** For `catch`: turns such a refusal into null. */
export function nullIfDeclined(...codes: number[]): (error: unknown) => null {
  return (error) => {
    if (isDeclined(error, ...codes)) return null;
    throw error;
  };
}

/** The SDK's errors hold the URL, and so an interaction's token. These do not. */
export function toDeliveryError(error: unknown): DeliveryError {
  if (error instanceof DeliveryError) return error;
  if (error instanceof DiscordAPIError) return declined(error);
  if (error instanceof HTTPError) return new DeliveryError('unsure', `Discord answered with status ${error.status}.`);
  const cause = error instanceof Error && error.cause ? error.cause : error;
  const code = codeOf(cause);
  if (code && NEVER_SENT.has(code)) return new DeliveryError('later', `Discord cannot be reached (${code}).`);
  return new DeliveryError('unsure', `Discord gave no clear reply (${code ?? messageOf(cause)}).`);
}

function declined(error: DiscordAPIError): Declined {
  const code = Number(error.code);
  const said = `Discord said: ${error.message} (${code}).`;
  const gone = GONE[code];
  if (gone) return new Declined('gone', gone, code);
  if (error.status === 403 || error.status === 404)
    return new Declined('gone', `${said} Choose another channel.`, code);
  return new Declined('rejected', said, code);
}
