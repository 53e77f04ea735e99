import { z } from 'zod';
import type { Quoted, Said } from '../../src/chat/platform.js';
import type { Api } from './api.js';
import type { Directory } from './directory.js';
import { attachmentOf } from './files.js';
import { SlackMessage, timeOf } from './incoming.js';
import { typedText } from './typed-text.js';

const MOST_REPLIES = 100;
const optionalText = z.string().nullish();

/** Any block, or element of one, as far as it holds words. */
const Piece = z.object({
  type: optionalText,
  url: optionalText,
  user_id: optionalText,
  get text() {
    return z.union([z.string(), Piece]).nullish();
  },
  get fields() {
    return z.array(Piece).nullish();
  },
  get elements() {
    return z.array(Piece).nullish();
  },
});
type Piece = z.infer<typeof Piece>;
const Blocks = z.array(Piece).catch([]);

/** The older form of a rich message, which most monitoring tools still send. */
const Panel = z.object({
  pretext: optionalText,
  title: optionalText,
  title_link: optionalText,
  text: optionalText,
  fallback: optionalText,
  fields: z.array(z.object({ title: optionalText, value: z.coerce.string() })).catch([]),
  blocks: Blocks,
});

const Written = SlackMessage.extend({
  username: optionalText,
  bot_profile: z.object({ name: optionalText }).nullish(),
  blocks: Blocks,
  attachments: z.array(Panel).catch([]),
});
type Written = z.infer<typeof Written>;
const Page = z.object({ messages: z.array(Written) });

export async function earlier(api: Api, directory: Directory, { place, id }: Said): Promise<Quoted[]> {
  // Keyed, because every page starts with the root.
  const found = new Map<string, Written>();
  const args = { channel: place.channel, ts: place.thread, latest: id, limit: 200 };
  for await (const { messages } of api.pages('conversations.replies', args, Page)) {
    for (const message of messages) if (id === undefined || message.ts < id) found.set(message.ts, message);
  }
  const kept = [...found.values()].filter((_, index) => index === 0 || index >= found.size - MOST_REPLIES);
  return Promise.all(kept.map((message) => quotedOf(directory, message)));
}

async function quotedOf(directory: Directory, message: Written): Promise<Quoted> {
  const { ts, user, username, bot_id, bot_profile } = message;
  // Beside a bot's blocks, the text is only what a notification shows. A person's blocks repeat the text.
  const body = (bot_id && lines(message.blocks.map(wordsOf))) || typedText(message.text);
  return {
    id: ts,
    author: username || bot_profile?.name || (user && (await directory.nameOf(user))) || user || 'unknown',
    bot: Boolean(bot_id),
    sentAt: timeOf(ts),
    text: await directory.withNames(lines([body, ...message.attachments.map(panelText)])),
    files: message.files.map(attachmentOf),
  };
}

function wordsOf({ type, text, url, user_id, fields, elements }: Piece): string {
  if (type === 'actions') return '';
  if (type === 'user') return `<@${user_id}>`;
  if (type === 'link') return typeof text === 'string' ? `${text} (${url})` : (url ?? '');
  if (typeof text === 'string') return type === 'mrkdwn' ? typedText(text) : text;
  const parts = [...(text ? [text] : []), ...(fields ?? []), ...(elements ?? [])].map(wordsOf);
  return /^rich_text_(section|quote|preformatted)$/.test(type ?? '') ? parts.join('') : lines(parts);
}

function panelText({ pretext, title, title_link, text, fields, blocks, fallback }: z.infer<typeof Panel>): string {
  const labelled = fields.map((field) => (field.title ? `${field.title}: ${field.value}` : field.value));
  const words = typedText(lines([pretext, title, title_link, text, ...labelled]));
  return lines([words, ...blocks.map(wordsOf)]) || typedText(fallback ?? '');
}

const lines = (parts: (string | null | undefined)[]): string => parts.filter(Boolean).join('\n');
