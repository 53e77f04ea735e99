import type { Logger } from 'pino';
import type { ChatPlatform, Connection } from '../../src/chat/platform.js';
import type { DiscordSettings } from '../../src/config/config.js';
import { messageOf } from '../../src/errors.js';
import { createApi } from './api.js';
import { createDirectory } from './directory.js';
import { earlier } from './earlier.js';
import { download } from './files.js';
import { stayConnected } from './gateway.js';
import { createHistory } from './history.js';
import { createLookUps } from './look-ups.js';
import { createReceiver } from './receiving.js';
import { fits } from './render.js';
import { createSending } from './sending.js';
import { createWhispers } from './whispers.js';

/**
 * Discord, on the REST client and the gateway shard of discord.js. Its `Client` is left out: that caches whole
 * servers, and shapes a message from history differently from a live one.
 */
export function createDiscord(settings: DiscordSettings, log: Logger): ChatPlatform {
  const api = createApi(settings);
  const directory = createDirectory(api);
  const sending = createSending(api, directory);
  const whispers = createWhispers(api, directory, sending);
  const stop = new AbortController();
  let connection: Promise<void> | null = null;

  return {
    name: 'discord',
    // About five edits in five seconds are allowed in one channel, and every card may be in the same one.
    editsPerMinute: 60,
    liveCountdowns: true,

    connect(host) {
      const { signal } = stop;
      const report = (state: Connection): void => {
        try {
          host.connection(state);
        } catch (error) {
          log.error(`The state of the connection to Discord could not be recorded: ${messageOf(error)}`);
        }
      };
      const giveUp = (): void => {
        stop.abort();
        report({ state: 'failed', detail: api.failed.reason });
      };
      if (api.failed.aborted) giveUp();
      api.failed.addEventListener('abort', giveUp, { signal });

      const onEvent = createReceiver({ api, directory, whispers, host, signal, log });
      connection ??= stayConnected({ api, token: settings.token, signal, log, report, onEvent });
    },

    async close() {
      stop.abort();
      await connection;
    },

    fits,
    post: sending.post,
    edit: sending.edit,
    upload: sending.upload,
    whisper: whispers.whisper,
    earlier: (said, wholeThread) => earlier(api, directory, said, wholeThread),
    download: (file, signal) => download(api, file, signal),
    ...createHistory(api, directory),
    ...createLookUps(api, directory, log),
  };
}
