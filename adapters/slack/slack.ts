import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { z } from 'zod';
import type { ChatHost, ChatPlatform, Connection, Incoming } from '../../src/chat/platform.js';
import type { SlackSettings } from '../../src/config/config.js';
import { createApi } from './api.js';
import { stayConnected } from './connection.js';
import { createDirectory } from './directory.js';
import { earlier } from './earlier.js';
import { download } from './files.js';
import { find, history } from './history.js';
import {
  fromCommand,
  fromInteraction,
  fromMessage,
  homeOpenedBy,
  isAtHome,
  isFromOtherBot,
  messageEventOf,
} from './incoming.js';
import { SCOPES } from './manifest.js';
import { fits } from './render.js';
import { createSending } from './sending.js';
import type { Envelope } from './socket.js';

const Bot = z.object({
  user_id: z.string(),
  url: z.string().default(''),
  response_metadata: z.object({ scopes: z.array(z.string()).optional() }),
});
type Bot = z.infer<typeof Bot>;

export function createSlack(settings: SlackSettings, log: Logger): ChatPlatform {
  const stop = new AbortController();
  let host: ChatHost | null = null;
  let running: Promise<void> | null = null;
  let reported: Connection | null = null;
  let bot: Bot | null = null;

  const api = createApi(settings, log, ({ message }) => report({ state: 'failed', detail: message }));
  const directory = createDirectory(api, log);

  function report(connection: Connection): void {
    if (!host || stop.signal.aborted) return;
    if (connection.state !== 'connected' && isDeepStrictEqual(connection, reported)) return;
    reported = connection;
    try {
      host.connection(connection);
    } catch (err) {
      log.error({ err }, 'The state of the Slack connection could not be recorded');
    }
  }

  async function signIn(signal?: AbortSignal): Promise<Bot> {
    const signedIn = await api.call('auth.test', {}, Bot, signal);
    const { scopes = SCOPES } = signedIn.response_metadata;
    const missing = SCOPES.filter((scope) => !scopes.includes(scope));
    if (!bot && missing.length > 0) {
      log.warn(`The Slack app lacks ${missing.join(', ')}. Add them under OAuth & Permissions, and reinstall the app.`);
    }
    bot = signedIn;
    return signedIn;
  }
  const botUser = async (): Promise<string> => (bot ?? (await signIn())).user_id;

  function requestIn({ type, body }: Envelope, self: string): Incoming | null {
    try {
      if (type === 'slash_commands') return fromCommand(body, Date.now());
      if (type === 'interactive') return fromInteraction(body, Date.now());
      const message = type === 'events_api' ? messageEventOf(body) : null;
      if (message?.channel_type) directory.noteChannel(message.channel, message.channel_type);
      if (message?.thread_ts && isFromOtherBot(message, self)) {
        host?.overhear({ channel: message.channel, thread: message.thread_ts }, message.ts);
      }
      return message && fromMessage(message, message.channel, self);
    } catch (err) {
      log.warn({ err, type }, 'Slack sent something that cannot be read');
      return null;
    }
  }

  function onEnvelope(envelope: Envelope, { user_id: self }: Bot): void {
    if (stop.signal.aborted) return;
    const incoming = requestIn(envelope, self);
    try {
      if (incoming) host?.receive(incoming, Boolean(envelope.retry_num));
    } catch (err) {
      log.error({ err }, 'A Slack request could not be stored, so it was not acknowledged');
      return;
    }
    const viewer = incoming && isAtHome(incoming) ? incoming : homeOpenedBy(envelope.body);
    if (viewer) host?.homeOpened(viewer);
    envelope.ack().catch((err) => log.warn({ err }, 'A Slack request could not be acknowledged'));
  }

  return {
    name: 'slack',
    editsPerMinute: 50,
    liveCountdowns: false,

    connect(chatHost) {
      host = chatHost;
      running ??= stayConnected({ settings, log, signIn, onEnvelope, report }, stop.signal);
    },
    async close() {
      stop.abort();
      await running;
    },

    fits,
    ...createSending(api, directory, () => bot?.url ?? ''),
    find: async (place, sought, options) => find(api, await botUser(), place, sought, options),
    history: async (place, since) => history(api, await botUser(), place, since),
    earlier: (said) => earlier(api, directory, said),
    download: (file, signal) => download(api, settings, file, signal),
    withNames: directory.withNames,
    resolve: directory.resolve,
    describe: directory.describe,
  };
}
