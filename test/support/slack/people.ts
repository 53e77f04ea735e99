import { randomUUID } from 'node:crypto';
import type { Seen, Sent, SharedFile } from '../fake-chat.js';
import type { FileHost } from '../file-host.js';
import { type Content, readContent } from './content.js';
import type { SocketMode } from './socket-mode.js';
import { BOT, dmChannel, type Stored, snapshot, type Workspace } from './workspace.js';

const RESPONSE_USES = 5;
const RESPONSE_LIFE_MS = 30 * 60_000;

/** What people do and see. */
export function createPeople(workspace: Workspace, sockets: SocketMode, origin: string, host: FileHost) {
  const onScreen = new WeakMap<Seen, { message: Stored; content: Content | undefined }>();
  const responses = new Map<string, { user: string; channel: string; clicked?: Stored; uses: number; at: number }>();
  const acknowledged = new Set<string>();

  const encode = (typed: string) =>
    typed
      .replaceAll('&', '&amp;')
      .replaceAll('<', '&lt;')
      .replaceAll('>', '&gt;')
      .replace(/&lt;@(\w+)&gt;/g, (whole, id) => (id === BOT.user || workspace.names.has(id) ? `<@${id}>` : whole))
      .replace(/https?:\/\/(?:(?!&[lg]t;)[^\s|<>])+/g, '<$&>');

  function deliver(message: Stored, firstTry = 0) {
    const { type, member } = workspace.channels.get(message.channel);
    if (!member) return;
    const event = { ...workspace.onWire(message), channel: message.channel, event_ts: message.ts };
    const events: object[] = [{ ...event, channel_type: type }];
    if (type !== 'im' && message.text.includes(`<@${BOT.user}>`)) events.push({ ...event, type: 'app_mention' });
    // They come in either order.
    if (workspace.messages.length % 2 === 0) events.reverse();
    for (const each of events) sockets.publish(each, { firstTry, onAck: () => void acknowledged.add(message.ts) });
  }

  function write(user, channel, text, thread?: string, when?: number): Stored {
    return workspace.add({ channel, user, text, thread: thread ?? null }, when);
  }
  const sentOf = ({ ts, channel, thread }: Stored): Sent => ({ id: ts, channel, thread: thread ?? ts });
  function sayRaw(user, channel, text, thread?: string): Sent {
    const message = write(user, channel, text, thread);
    deliver(message);
    return sentOf(message);
  }

  function sayWith(extra: object, user, channel, text, thread?: string): Sent {
    const message = Object.assign(write(user, channel, encode(text), thread), { extra });
    deliver(message);
    return sentOf(message);
  }

  function describeFile(id: string) {
    const { name, content, size = Buffer.byteLength(content ?? '') } = host.files.get(id) ?? {};
    if (!name) throw new Refused('file_deleted');
    return { id, name, title: name, size, url_private_download: `${origin}/files/${id}` };
  }

  function invitation(user, channel, clicked?: Stored) {
    const id = randomUUID();
    responses.set(id, { user, channel, clicked, uses: 0, at: Date.now() });
    return { trigger_id: randomUUID(), response_url: `${origin}/respond/${id}` };
  }

  function see(message: Stored): Seen {
    const seen = snapshot(message);
    onScreen.set(seen, { message, content: message.contents.at(-1) });
    return seen;
  }

  const actions = {
    say: (user, channel, text, thread?: string) => sayRaw(user, channel, encode(text), thread),
    mention: (user, channel, text, thread?: string) => sayRaw(user, channel, encode(`<@${BOT.user}> ${text}`), thread),
    dm: (user, text, thread?: string) => sayRaw(user, dmChannel(user), encode(text), thread),
    /** `change` alters how the message describes each file. */
    share(user, channel, text, shared: SharedFile[], thread?: string, change = (file) => file) {
      const files = shared.map((file) => change(describeFile(host.add(file).id)));
      return sayWith({ subtype: 'file_share', files }, user, channel, text, thread);
    },
    alert(channel, title, details, thread?: string) {
      const bot = { subtype: 'bot_message', bot_id: 'B0MONITOR', username: 'Monitor' };
      const blocks = [{ type: 'header', text: { type: 'plain_text', text: title } }];
      const attachments = [{ fields: [{ title: 'Details', value: encode(details) }] }];
      return sayWith({ ...bot, blocks, attachments }, undefined, channel, '', thread);
    },
    openHome: (user, tab = 'home') => sockets.publish({ type: 'app_home_opened', user, channel: dmChannel(user), tab }),
    /** Every version of someone's Home tab, the present one last. */
    homes: (user) => workspace.homes.get(user) ?? [],
    /** Presses one of the `buttons` of a version of the Home tab. */
    pressAtHome: (user, button) =>
      sockets.request('interactive', {
        type: 'block_actions',
        trigger_id: randomUUID(),
        user: { id: user },
        container: { type: 'view', view_id: 'V0HOME' },
        view: { id: 'V0HOME', type: 'home' },
        actions: [button],
      }),
    /** `text` is as on the wire. */
    sayRaw,
    /** A mention, made at `when`, whose events the bot never gets unless they are redelivered. */
    missedMention: (user, channel, text, when = Date.now()) =>
      sentOf(write(user, channel, encode(`<@${BOT.user}> ${text}`), undefined, when)),
    redeliver: (sent: Sent) => deliver(workspace.at(sent.channel, sent.id), 1),
    /** Whether the bot has acknowledged any event of this message. */
    acknowledged: (sent: Sent) => acknowledged.has(sent.id),
    slash: (user, channel, text) =>
      sockets.request('slash_commands', {
        ...invitation(user, channel),
        command: '/errand',
        text: encode(text),
        user_id: user,
        channel_id: channel,
        team_id: BOT.team,
      }),
    click(user, seen: Seen, label) {
      const { message, content } = onScreen.get(seen) ?? {};
      const button = content?.buttons.find(({ text }) => text.text === label);
      if (!button) throw new Error(`There is no "${label}" button on: ${seen.text}`);
      const ephemeral = message.onlyFor !== undefined;
      return sockets.request('interactive', {
        ...invitation(user, message.channel, message),
        type: 'block_actions',
        user: { id: user },
        team: { id: BOT.team },
        channel: { id: message.channel },
        container: {
          type: 'message',
          message_ts: message.ts,
          channel_id: message.channel,
          is_ephemeral: ephemeral,
          thread_ts: message.thread ?? undefined,
        },
        message: ephemeral ? undefined : workspace.onWire(message),
        actions: [{ ...button, action_ts: (Date.now() / 1000).toFixed(6) }],
      });
    },
    messages: ({ channel, thread }: { channel?: string; thread?: string | null } = {}) =>
      workspace.messages
        .filter((message) => message.user === BOT.user && (channel ?? message.channel) === message.channel)
        .filter((message) => thread === undefined || thread === message.thread)
        .map(see),
    whispers: (user) => workspace.ephemerals.filter(({ onlyFor }) => onlyFor === user).map(see),
  };

  /** A post to a response URL. Gives the HTTP status. */
  function respond(id: string, body): number {
    const response = responses.get(id);
    if (!response || ++response.uses > RESPONSE_USES || Date.now() - response.at > RESPONSE_LIFE_MS) return 404;
    const { user, channel, clicked } = response;
    const contents = [readContent(body)];
    const onlyFor = body.response_type === 'in_channel' ? undefined : user;
    // Unless it says otherwise, the answer to a click replaces the message that was clicked.
    if (clicked && body.replace_original !== false) clicked.contents.push(...contents);
    else workspace.add({ channel, thread: body.thread_ts ?? null, user: BOT.user, onlyFor, contents });
    return 200;
  }

  return { actions, respond, describeFile };
}
