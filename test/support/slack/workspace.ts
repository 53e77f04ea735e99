import type { Seen } from '../fake-chat.js';
import type { Content } from './content.js';

export const BOT = { user: 'U0ERRAND0', id: 'B0ERRAND0', team: 'T0TESTING' };
export const USERS = {
  alice: 'U00ALICE0',
  bob: 'U000BOB00',
  carol: 'U00CAROL0',
  admin: 'U00ADMIN0',
  stranger: 'U0STRANGE',
};
export const CHANNELS = { dev: 'C000DEV00', app: 'C000APP00', secret: 'C0SECRET0', closed: 'C0CLOSED0' };
export const GROUP = 'S00ONCALL';

/** An `ok: false` reply. `violation` marks one that a correct bot never earns. */
export class Refused extends Error {
  constructor(
    code: string,
    readonly violation: string | null = null,
    readonly extra = {},
  ) {
    super(code);
  }
}

export interface Channel {
  id: string;
  name: string | null;
  type: 'channel' | 'group' | 'im';
  member: boolean;
  archived: boolean;
}

export interface Stored {
  channel: string;
  ts: string;
  thread: string | null;
  user: string;
  /** As on the wire. */
  text: string;
  /** The bot's messages only: the post and each edit. */
  contents: Content[];
  files: Seen['files'];
  metadata?: unknown;
  /** More fields, as on the wire. */
  extra?: object;
  /** The one person who sees an ephemeral message. */
  onlyFor?: string;
}

export const dmChannel = (user: string) => `D${user.slice(1)}`;

export function createWorkspace() {
  const channels = new Map<string, Channel>();
  for (const [name, id] of Object.entries(CHANNELS)) {
    const type = name === 'secret' ? 'group' : 'channel';
    channels.set(id, { id, name, type, member: name !== 'closed', archived: false });
  }
  for (const id of Object.values(USERS).map(dmChannel)) {
    channels.set(id, { id, name: null, type: 'im', member: true, archived: false });
  }
  const messages: Stored[] = [];
  const ephemerals: Stored[] = [];
  let lastMicros = 0;

  const at = (channel, ts) => messages.find((message) => message.ts === ts && message.channel === channel);
  const replies = (channel, ts) => messages.filter((message) => message.thread === ts && message.channel === channel);

  /** A private channel without the bot looks like none at all. */
  function visible(id): Channel {
    const channel = channels.get(id);
    if (!channel || (!channel.member && channel.type !== 'channel')) throw new Refused('channel_not_found');
    return channel;
  }
  function joined(id): Channel {
    const channel = visible(id);
    if (!channel.member) throw new Refused('not_in_channel');
    return channel;
  }

  return {
    channels,
    messages,
    ephemerals,
    /** Every version of each person's Home tab. */
    homes: new Map<string, Content[]>(),
    names: new Map(Object.entries(USERS).map(([name, id]) => [id, name])),
    at,
    replies,
    visible,
    joined,
    writable(id) {
      if (joined(id).archived) throw new Refused('is_archived');
    },
    /** The root that a reply to `ts` goes under. A reply to a message that is not there lands in the channel. */
    rootOf(channel, ts): string | null {
      if (!ts) return null;
      return at(channel, ts)?.thread ?? (at(channel, ts) || replies(channel, ts).length > 0 ? ts : null);
    },
    add(fields: Pick<Stored, 'channel' | 'thread' | 'user'> & Partial<Stored>, when?: number): Stored {
      lastMicros = Math.max(lastMicros + 1, Date.now() * 1000);
      const micros = when === undefined ? lastMicros : when * 1000 + (lastMicros % 1000);
      const ts = String(micros).replace(/\d{6}$/, '.$&');
      const message = { ts, text: '', contents: [], files: [], ...fields };
      // Slack accepts an ephemeral reply under a message that has no thread yet, and shows it to nobody.
      const shown = !message.thread || replies(message.channel, message.thread).length > 0;
      if (!message.onlyFor) messages.push(message);
      else if (shown) ephemerals.push(message);
      return message;
    },
    /** A message as history and events give it. */
    onWire({ channel, ts, thread, user, text, contents, files, extra }: Stored) {
      const threadTs = thread ?? (replies(channel, ts).length > 0 ? ts : undefined);
      return {
        type: 'message',
        ts,
        thread_ts: threadTs,
        user,
        text,
        ...(user === BOT.user && { bot_id: BOT.id, blocks: contents.at(-1)?.blocks }),
        ...(files.length > 0 && { files: files.map(({ name }) => ({ name, title: name })) }),
        ...extra,
      };
    },
  };
}

export type Workspace = ReturnType<typeof createWorkspace>;

export function snapshot({ channel, ts, thread, contents, files }: Stored): Seen {
  const now = contents.at(-1);
  return {
    id: ts,
    channel,
    thread,
    text: now?.shown ?? '',
    buttons: now?.buttons.map(({ text }) => text.text) ?? [],
    pinged: [...new Set(contents.flatMap(({ pinged }) => pinged))],
    times: now?.times ?? [],
    files: [...files],
    versions: contents.length > 0 ? contents.map(({ shown }) => shown) : [''],
  };
}
