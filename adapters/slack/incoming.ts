import { z } from 'zod';
import type { Incoming, Origin } from '../../src/chat/platform.js';
import { SECOND } from '../../src/clock.js';
import { attachmentOf, SlackFile } from './files.js';
import { replyTo, threadOfButtons } from './reply-to.js';
import { typedText, withoutMention } from './typed-text.js';

/** What live events and history have in common. Nothing else may shape a request, or the two would differ. */
export const SlackMessage = z.object({
  ts: z.string(),
  thread_ts: z.string().optional(),
  subtype: z.string().optional(),
  user: z.string().optional(),
  bot_id: z.string().nullish(),
  text: z.string().default(''),
  files: z.array(SlackFile).default([]),
});

const AnyEvent = z.object({ event: z.looseObject({ type: z.string() }) });
const MessageEvent = SlackMessage.extend({ channel: z.string(), channel_type: z.string().optional() });
const HomeOpened = z.object({
  event: z.object({ type: z.literal('app_home_opened'), user: z.string(), tab: z.literal('home') }),
});

const SlashCommand = z.object({
  trigger_id: z.string(),
  user_id: z.string(),
  channel_id: z.string(),
  text: z.string().default(''),
  response_url: z.string().optional(),
});

const Click = z.object({
  trigger_id: z.string(),
  user: z.object({ id: z.string() }),
  // Absent when the button is on the Home tab.
  channel: z.object({ id: z.string() }).nullish(),
  container: z.object({ thread_ts: z.string().optional() }).optional(),
  // Absent when the button is on an ephemeral message.
  message: z.object({ ts: z.string(), thread_ts: z.string().optional() }).optional(),
  actions: z.tuple([z.object({ action_id: z.string(), block_id: z.string().optional() })]),
  response_url: z.string().optional(),
});

const SPOKEN_SUBTYPES = new Set([undefined, 'file_share', 'thread_broadcast']);
const SLACKBOT = 'USLACKBOT';

/** A person's id stands for their Home tab, which has no channel. */
export const isDirect = (channel: string): boolean => /^[DUW]/.test(channel);

export const timeOf = (ts: string): number => Math.floor(Number(ts) * SECOND);

export const isAtHome = ({ user, place }: Origin): boolean => place.channel === user;

const atHome = (user: string): Origin => ({ user, place: { channel: user, thread: null }, replyTo: null });

export function homeOpenedBy(body: unknown): Origin | null {
  const { data } = HomeOpened.safeParse(body);
  return data ? atHome(data.event.user) : null;
}

export function isFromOtherBot({ bot_id, user, subtype }: z.infer<typeof SlackMessage>, botUser: string): boolean {
  return Boolean(bot_id) && user !== botUser && (subtype === 'bot_message' || SPOKEN_SUBTYPES.has(subtype));
}

export function messageEventOf(body: unknown): z.infer<typeof MessageEvent> | null {
  const { event } = AnyEvent.parse(body);
  return event.type === 'message' || event.type === 'app_mention' ? MessageEvent.parse(event) : null;
}

/** Null for noise: edits, deletions, joins, and whatever a bot says. */
export function fromMessage(message: z.infer<typeof SlackMessage>, channel: string, botUser: string): Incoming | null {
  const { ts, user, thread_ts: thread = ts } = message;
  if (!user || user === botUser || user === SLACKBOT || message.bot_id) return null;
  if (!SPOKEN_SUBTYPES.has(message.subtype)) return null;
  const firstMention = /^\s*<(?:@|!subteam\^)(\w+)/.exec(message.text)?.[1];
  const mentioned = message.text.includes(`<@${botUser}>`) || message.text.includes(`<@${botUser}|`);
  const text = typedText(message.text);
  return {
    kind: 'message',
    key: `slack:${channel}:${ts}`,
    sentAt: timeOf(ts),
    user,
    place: { channel, thread },
    replyTo: replyTo({ thread: thread === ts ? undefined : thread }),
    text: mentioned ? withoutMention(text, botUser) : text.trim(),
    addressed: mentioned || isDirect(channel),
    forSomeoneElse: firstMention !== undefined && firstMention !== botUser,
    id: ts,
    inThread: thread !== ts,
    files: message.files.map(attachmentOf),
  };
}

export function fromCommand(body: unknown, now: number): Incoming {
  const command = SlashCommand.parse(body);
  return {
    kind: 'command',
    key: `slack:${command.trigger_id}`,
    sentAt: now,
    user: command.user_id,
    place: { channel: command.channel_id, thread: null },
    replyTo: replyTo({ url: command.response_url }),
    text: typedText(command.text).trim(),
  };
}

/** Null for any interaction but a click. */
export function fromInteraction(body: unknown, now: number): Incoming | null {
  if (z.object({ type: z.string() }).parse(body).type !== 'block_actions') return null;
  const { trigger_id, user, channel, container, message, actions, response_url } = Click.parse(body);
  const thread = message?.thread_ts ?? container?.thread_ts;
  const click = { kind: 'button', key: `slack:${trigger_id}`, sentAt: now, action: actions[0].action_id } as const;
  if (!channel) return { ...click, ...atHome(user.id) };
  return {
    ...click,
    user: user.id,
    place: { channel: channel.id, thread: thread ?? message?.ts ?? threadOfButtons(actions[0].block_id) },
    replyTo: replyTo({ url: response_url, thread: thread === message?.ts ? undefined : thread }),
  };
}
