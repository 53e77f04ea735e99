import { expect, onTestFinished } from 'vitest';
import { type BotOptions, startTestBot, until } from './bot.js';
import type { FakeChat, FakeChatOptions, Seen } from './fake-chat.js';
import { startFakeDiscord } from './fake-discord.js';
import { startFakeSlack } from './fake-slack.js';

export const PLATFORMS = ['slack', 'discord'] as const;
export type PlatformName = (typeof PLATFORMS)[number];

export const JOB_ID = /job-\d{4}-\d{2}-\d{2}-[a-z\d]{6}/;
const CARD = /^\S+ \**(Scheduled|Queued|Awaiting confirmation|Running|Rate limited|Done|Failed|Cancelled)\** · `?job-/;

type Where = { channel: string; thread: string };

export const isCard = (message: Seen) =>
  CARD.test(message.versions[0]) && message.pinged.length === 0 && /\n/.test(message.text);

/** A loopback platform, with ways to wait for what the bot shows on it. A test fails if the bot broke its rules. */
export async function startChat(name: PlatformName, options?: FakeChatOptions) {
  const fake: FakeChat = await (name === 'slack' ? startFakeSlack : startFakeDiscord)(options);
  onTestFinished(async () => {
    await fake.close();
    expect(fake.violations).toEqual([]);
  });
  const find = async (read: () => Seen[], text: string | RegExp) => {
    const matches = (message: Seen) =>
      typeof text === 'string' ? message.text.includes(text) : text.test(message.text);
    let found: Seen;
    const look = () => {
      const seen = read();
      found = seen.findLast(matches);
      return found !== undefined || seen.map((message) => message.text);
    };
    await expect.poll(look, { message: `waiting for ${text}` }).toBe(true);
    return found;
  };
  const inThread = ({ channel, thread }: Where) => fake.messages({ channel, thread });
  return Object.assign(fake, {
    inThread,
    cards: (where: Where) => inThread(where).filter(isCard),
    /** The thread's messages that are not cards. */
    posts: (where: Where) => inThread(where).filter((message) => !isCard(message)),
    atHome: () => fake.messages({ channel: fake.channels.dev, thread: null }),
    cardShowing: (where: Where, text: string | RegExp) => find(() => inThread(where).filter(isCard), text),
    postShowing: (where: Where, text: string | RegExp) =>
      find(() => inThread(where).filter((message) => !isCard(message)), text),
    homeShowing: (text: string | RegExp) =>
      find(() => fake.messages({ channel: fake.channels.dev, thread: null }), text),
    whisperShowing: (user: string, text: string | RegExp) => find(() => fake.whispers(user), text),
    /** The thread that the bot opened in a channel, under a message of its own. */
    async openedThread(channel: string): Promise<Where> {
      return { channel, thread: (await until(() => fake.messages({ channel }).find(isCard))).thread };
    },
  });
}

export type Chat = Awaited<ReturnType<typeof startChat>>;

/** Alice and Bob are allowed, Carol through her group, and the admin; the stranger is not. */
export function chatEnv(...chats: FakeChat[]): Record<string, string> {
  return Object.assign({}, ...chats.map((chat) => chat.env), {
    ERRAND_ALLOW: chats.flatMap(({ users, group }) => [users.alice, users.bob, group]).join(','),
    ERRAND_ADMINS: chats.map(({ users }) => users.admin).join(','),
  });
}

/** A bot that is connected to one loopback platform. */
export async function startChatBot(name: PlatformName, options: BotOptions = {}) {
  const chat = await startChat(name);
  const bot = await startTestBot({ ...options, env: { ...chatEnv(chat), ...options.env } });
  await chat.connected();
  const { alice } = chat.users;
  return {
    chat,
    bot,
    ...chat.users,
    /** Alice mentions the bot in #app. */
    ask: (text: string) => chat.mention(alice, chat.channels.app, text),
    /** Alice writes in a thread, without a mention. */
    reply: (where: Where, text: string) => chat.say(alice, where.channel, text, where.thread),
    /** Resolves once everything that was received is handled, and everything that it caused is delivered. */
    quiet: () =>
      until(() => bot.core.store.inbox.unhandled(name).length + bot.core.store.outbox.heads(name).length === 0),
  };
}
