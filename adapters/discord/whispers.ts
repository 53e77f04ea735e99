import { RESTJSONErrorCodes as Code, MessageFlags } from 'discord-api-types/v10';
import type { ChatPlatform } from '../../src/chat/platform.js';
import type { Api } from './api.js';
import type { Directory } from './directory.js';
import { isDeclined } from './faults.js';
import { ignored } from './payloads.js';
import { render } from './render.js';
import type { Sending } from './sending.js';

const ONCE = { key: null, title: 'Errand' };

export interface Whispers extends Pick<ChatPlatform, 'whisper'> {
  /** Holds back whispers to an interaction while `acknowledge` runs, since Discord takes none before it is done. */
  holdDuring(replyTo: string, acknowledge: () => Promise<void>): Promise<void>;
}

export function createWhispers(api: Api, directory: Directory, { send }: Sending): Whispers {
  const held = new Map<string, Promise<unknown>>();

  return {
    async holdDuring(replyTo, acknowledge) {
      // Deferred by a microtask, so that the hold is in place even for a whisper made from within `acknowledge`.
      const acknowledged = Promise.resolve().then(acknowledge);
      held.set(replyTo, Promise.allSettled([acknowledged]));
      await acknowledged.finally(() => held.delete(replyTo));
    },

    async whisper({ user, place, replyTo }, message) {
      const body = render(message);
      if (replyTo) {
        await held.get(replyTo);
        try {
          const ephemeral = { ...body, flags: body.flags | MessageFlags.Ephemeral };
          await api.post(`/webhooks/${replyTo}`, ignored, { body: ephemeral, auth: false });
          return;
        } catch (error) {
          if (!isDeclined(error, Code.UnknownInteraction, Code.UnknownWebhook, Code.InvalidWebhookToken)) throw error;
        }
      }
      try {
        await send({ channel: await directory.directChannel(user), thread: null }, body, ONCE);
      } catch (error) {
        if (!isDeclined(error)) throw error;
        await send(place, body, ONCE);
      }
    },
  };
}
