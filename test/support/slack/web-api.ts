import { randomUUID } from 'node:crypto';
import { readContent } from './content.js';
import type { SocketMode } from './socket-mode.js';
import { BOT, dmChannel, GROUP, Refused, type Stored, USERS, type Workspace } from './workspace.js';

// Slack may give fewer than were asked for.
const LARGEST_PAGE = { messages: 100, channels: 2 };

function page(name, all, { cursor, limit = 100 }) {
  const start = Number(cursor ?? 0);
  const end = start + Math.min(Number(limit), LARGEST_PAGE[name]);
  const more = end < all.length;
  return { [name]: all.slice(start, end), has_more: more, response_metadata: { next_cursor: more ? String(end) : '' } };
}

/** `methods` gives each method's scope and what it does. Arguments are strings, as they come in a form. */
export function createWebApi(
  workspace: Workspace,
  sockets: SocketMode,
  origin: string,
  describeFile: (id: string) => object,
) {
  const uploads = new Map<string, { name: string; length: number; content?: Buffer }>();

  /** The bot hears of its own posts and edits. */
  const announce = (channel, fields) =>
    sockets.publish({ ...fields, type: 'message', channel, channel_type: workspace.channels.get(channel).type });

  function post(channel, threadTs, fields) {
    workspace.writable(channel);
    const message = workspace.add({ channel, thread: workspace.rootOf(channel, threadTs), user: BOT.user, ...fields });
    announce(channel, workspace.onWire(message));
    return { channel, ts: message.ts, message: workspace.onWire(message) };
  }

  function messagePage(messages: Stored[], args, first: Stored[] = []) {
    const all = messages.filter(
      ({ ts }) => Number(ts) > Number(args.oldest ?? 0) && !(args.latest && ts >= args.latest),
    );
    const result = page('messages', all, args);
    const onWire = (message) => ({
      ...workspace.onWire(message),
      metadata: args.include_all_metadata === 'true' ? message.metadata : undefined,
    });
    return { ...result, messages: [...first, ...result.messages].map(onWire) };
  }

  const info = ({ id, name, type, member }) =>
    type === 'im' ? { id, is_im: true } : { id, name, is_private: type === 'group', is_member: member };

  const methods = {
    'auth.test': [null, () => ({ url: 'https://example.slack.com/', user_id: BOT.user, bot_id: BOT.id })],
    'apps.connections.open': [null, () => ({ url: `${origin.replace('http', 'ws')}/link?ticket=${sockets.ticket()}` })],
    'chat.postMessage': [
      'chat:write',
      (args) => {
        const metadata = args.metadata && JSON.parse(args.metadata);
        return post(args.channel, args.thread_ts, { text: args.text, contents: [readContent(args)], metadata });
      },
    ],
    'chat.update': [
      'chat:write',
      (args) => {
        workspace.writable(args.channel);
        const message = workspace.at(args.channel, args.ts);
        if (!message) throw new Refused('message_not_found');
        if (message.user !== BOT.user) throw new Refused('cant_update_message');
        message.contents.push(readContent(args, { editing: true }));
        message.text = args.text;
        announce(args.channel, { subtype: 'message_changed', ts: args.ts, message: workspace.onWire(message) });
        return { channel: args.channel, ts: args.ts };
      },
    ],
    'chat.postEphemeral': [
      'chat:write',
      ({ channel, user, thread_ts: thread = null, ...args }) => {
        workspace.writable(channel);
        if (!workspace.names.has(user)) throw new Refused('user_not_in_channel');
        const contents = [readContent(args)];
        return { message_ts: workspace.add({ channel, thread, user: BOT.user, onlyFor: user, contents }).ts };
      },
    ],
    'conversations.history': [
      'channels:history',
      (args) => {
        const { id } = workspace.joined(args.channel);
        const roots = workspace.messages.filter(({ channel, thread }) => channel === id && !thread);
        return messagePage(
          roots.sort((a, b) => b.ts.localeCompare(a.ts)),
          args,
        );
      },
    ],
    'conversations.replies': [
      'channels:history',
      (args) => {
        const { id } = workspace.joined(args.channel);
        if (!workspace.rootOf(id, args.ts)) throw new Refused('thread_not_found');
        const root = workspace.at(id, args.ts);
        return messagePage(workspace.replies(id, args.ts), args, root ? [root] : []);
      },
    ],
    'conversations.info': ['channels:read', ({ channel }) => ({ channel: info(workspace.visible(channel)) })],
    'conversations.list': [
      'channels:read',
      (args) => {
        const listed = ({ type, member, archived }) =>
          (type === 'channel' || (type === 'group' && member && args.types?.includes('private_channel'))) &&
          !(archived && args.exclude_archived === 'true');
        return page('channels', [...workspace.channels.values()].filter(listed).map(info), args);
      },
    ],
    'conversations.open': [
      'im:write',
      ({ users }) => {
        if (!workspace.names.has(users)) throw new Refused('user_not_found');
        return { channel: { id: dmChannel(users) } };
      },
    ],
    'users.info': [
      'users:read',
      ({ user: id }) => {
        const name = workspace.names.get(id);
        if (!name) throw new Refused('user_not_found');
        return { user: { id, name, profile: { display_name: name }, tz: id === USERS.alice ? 'Asia/Tokyo' : null } };
      },
    ],
    'usergroups.users.list': [
      'usergroups:read',
      ({ usergroup }) => {
        if (usergroup !== GROUP) throw new Refused('no_such_subteam');
        return { users: [USERS.carol] };
      },
    ],
    'views.publish': [
      null,
      ({ user_id: user, view }) => {
        const { type, blocks } = JSON.parse(view);
        if (type !== 'home' || !workspace.names.has(user)) throw new Refused('invalid_arguments', 'not a Home tab');
        workspace.homes.set(user, [...(workspace.homes.get(user) ?? []), readContent({ blocks }, { view: true })]);
      },
    ],
    'files.info': ['files:read', ({ file }) => ({ file: describeFile(file) })],
    'files.getUploadURLExternal': [
      'files:write',
      ({ filename, length }) => {
        if (!filename || !(Number(length) > 0)) throw new Refused('invalid_arguments', 'an empty or nameless file');
        const id = `F${randomUUID()}`;
        uploads.set(id, { name: filename, length: Number(length) });
        return { file_id: id, upload_url: `${origin}/upload/${id}` };
      },
    ],
    'files.completeUploadExternal': [
      'files:write',
      (args) => {
        const files = JSON.parse(args.files).map(({ id }) => {
          const { name, length, content } = uploads.get(id) ?? {};
          if (!content || content.length !== length) throw new Refused('file_not_found', 'not uploaded as announced');
          uploads.delete(id);
          return { name, content: content.toString() };
        });
        post(args.channel_id, args.thread_ts, { files });
        return { files: JSON.parse(args.files) };
      },
    ],
  };

  return {
    methods,
    /** Gives the HTTP status. */
    receiveFile(id: string, content: Buffer): number {
      const upload = uploads.get(id);
      if (upload) upload.content = content;
      return upload ? 200 : 404;
    },
  };
}
