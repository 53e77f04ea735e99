import { InteractionType, MessageFlags, MessageType } from 'discord-api-types/v10';
import type { CommandSummary, Incoming, Origin } from '../../src/chat/platform.js';
import { attachmentsOf } from './files.js';
import { formText } from './form.js';
import type { Channel, ChatMessage, Interaction } from './payloads.js';
import { isThread, placeIn } from './places.js';
import { commandText } from './slash-command.js';
import { timeOf } from './snowflakes.js';

const WRITTEN_BY_HAND = [MessageType.Default, MessageType.Reply];

export function isFromPerson(message: ChatMessage): boolean {
  return !message.author.bot && !message.webhook_id && WRITTEN_BY_HAND.includes(message.type);
}

/**
 * Reads only what history also has, so that a message gives the same request either way. `mentions` does not decide
 * `addressed`, since it also lists whoever is merely replied to.
 */
export function fromMessage(
  message: ChatMessage,
  channel: Channel,
  bot: { user: string; role: string | null },
): Incoming {
  const mention = `(?:<@!?${bot.user}>${bot.role ? `|<@&${bot.role}>` : ''})`;
  const content = message.content.trim();
  const text = content.replace(new RegExp(`^${mention}[,:]?`), '').replace(new RegExp(`${mention} ?`, 'g'), '');
  const repliesTo = message.type === MessageType.Reply ? message.message_reference?.message_id : undefined;
  return {
    kind: 'message',
    key: `discord:${message.id}`,
    sentAt: timeOf(message.id),
    user: message.author.id,
    place: placeIn(channel, message.id),
    replyTo: null,
    text: readable(text, message),
    addressed: !channel.guild_id || new RegExp(mention).test(content),
    forSomeoneElse: new RegExp(`^(?!${mention})(?:<@[!&]?\\d+>|@everyone\\b|@here\\b)`).test(content),
    id: message.id,
    // The first message of a forum post is its root.
    inThread: isThread(channel) && message.id !== channel.id,
    ...(repliesTo && { repliesTo }),
    files: attachmentsOf(message),
  };
}

/** Text of `message`, with people and emoji by name. */
export function readable(text: string, { mentions }: ChatMessage): string {
  return text
    .replace(/<@!?(\d+)>/g, (markup, id) => {
      const person = mentions.find((mentioned) => mentioned.id === id);
      return person ? `@${person.username}` : markup;
    })
    .replace(/<a?(:\w+:)\d+>/g, '$1')
    .trim();
}

/** `replyTo` is the part of the follow-up route that names the interaction. */
export function originOf(interaction: Interaction, user: string): Origin & { replyTo: string } {
  const { message, channel } = interaction;
  const canStartThread = message && !(message.flags & MessageFlags.Ephemeral);
  return {
    user,
    place: placeIn(channel, canStartThread ? message.id : null),
    replyTo: `${interaction.application_id}/${interaction.token}`,
  };
}

/** Null for a kind of interaction that Errand does not offer. */
export function fromInteraction(interaction: Interaction, origin: Origin, commands: CommandSummary[]): Incoming | null {
  const request = { ...origin, key: `discord:${interaction.id}`, sentAt: timeOf(interaction.id) };
  const { custom_id: action, options: [subcommand] = [] } = interaction.data;
  if (interaction.type === InteractionType.MessageComponent && action) return { ...request, kind: 'button', action };
  if (interaction.type === InteractionType.ApplicationCommand && subcommand) {
    return { ...request, kind: 'command', text: commandText(commands, subcommand) };
  }
  if (interaction.type === InteractionType.ModalSubmit)
    return { ...request, kind: 'command', text: formText(interaction) };
  return null;
}
