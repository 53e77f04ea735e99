import { WebClient } from '@slack/web-api';
import type { Logger } from 'pino';
import { z } from 'zod';
import type { SlackSettings } from '../../src/config/config.js';
import { faultOf, RATE_LIMITED, SetupFault, SlackRefusal, tooFast } from './faults.js';
import { CALL_TIMEOUT_MS, clientOptions, sdkLogger } from './sdk-options.js';

type Arguments = Record<string, unknown>;

/** Slack's Web API. Everything rejects with a DeliveryError. */
export interface Api {
  call<Reply>(method: string, args: Arguments, reply: z.ZodType<Reply>, signal?: AbortSignal): Promise<Reply>;
  pages<Reply>(method: string, args: Arguments, reply: z.ZodType<Reply>): AsyncGenerator<Reply>;
  /** Posts to an address that Slack handed out, without the token. Gives the HTTP status. */
  send(url: string, contentType: string, body: string | Buffer): Promise<number>;
}

const Paged = z.looseObject({ response_metadata: z.object({ next_cursor: z.string().nullish() }).optional() });

export function createApi(settings: SlackSettings, log: Logger, onSetupFault: (fault: SetupFault) => void): Api {
  const newClient = (signal?: AbortSignal): WebClient =>
    new WebClient(settings.botToken, { ...clientOptions(settings, signal), logger: sdkLogger(log) });
  const client = newClient();
  const limitedUntil = new Map<string, number>();

  const call: Api['call'] = async (method, args, reply, signal) => {
    const bucket = method === 'chat.postMessage' ? `${method} ${args.channel}` : method;
    const waitMs = (limitedUntil.get(bucket) ?? 0) - performance.now();
    if (waitMs > 0) throw tooFast(method, Math.ceil(waitMs));
    limitedUntil.delete(bucket);
    try {
      return reply.parse(await (signal ? newClient(signal) : client).apiCall(method, args));
    } catch (error) {
      const fault = faultOf(error, method);
      if (fault instanceof SetupFault) onSetupFault(fault);
      if (fault instanceof SlackRefusal && fault.code === RATE_LIMITED) {
        const until = performance.now() + (fault.retryAfterMs ?? 0);
        limitedUntil.set(bucket, Math.max(until, limitedUntil.get(bucket) ?? 0));
      }
      throw fault;
    }
  };

  return {
    call,
    async *pages(method, args, reply) {
      const paged = Paged.transform((page) => ({ next: page.response_metadata?.next_cursor, body: reply.parse(page) }));
      let cursor: string | null | undefined;
      do {
        const { next, body } = await call(method, { ...args, cursor }, paged);
        yield body;
        cursor = next;
      } while (cursor);
    },
    async send(url, contentType, body) {
      try {
        const response = await fetch(url, {
          method: 'POST',
          headers: { 'content-type': contentType },
          body,
          signal: AbortSignal.timeout(CALL_TIMEOUT_MS),
        });
        await response.arrayBuffer();
        return response.status;
      } catch (error) {
        throw faultOf(error, 'a request');
      }
    },
  };
}
