import type { IncomingHook } from '../../../src/config/config.js';
import type { Core } from '../../../src/core.js';
import { Refusal } from '../../../src/errors.js';
import { fillIn, filteredOut, readHookRequest } from '../../../src/outside/hook-request.js';
import { once, requestKey } from '../../../src/outside/once.js';
import { submitFromOutside } from '../../../src/outside/operations.js';
import { signatureOf } from '../../../src/webhooks/signature.js';
import { errorReply } from '../errors.js';
import { decode, parseJson, readBody } from '../read-request.js';
import { type Api, type HttpContext, type RouteGroup, route } from '../route.js';
import { isSameSecret } from '../token.js';

export const hookRoutes: RouteGroup = (api) => {
  reportUnreadable(api.core);
  return [
    route(
      {
        method: 'POST',
        path: '/hooks/:name',
        name: 'callHook',
        summary: "Start a configured webhook's job, with a JSON payload",
        open: true,
        rawBody: true,
        headers: {
          'X-Hub-Signature-256': "Required: sha256= and the body's HMAC-SHA256 in hex, keyed with the hook's secret.",
          'X-GitHub-Delivery': 'An id that is run once.',
          'Idempotency-Key': 'The same, for other senders.',
        },
        replies: {
          200: { description: 'A ping, a call that the filter passed over, or a repeat.', schema: 'HookReply' },
          202: { description: 'A job was accepted.', schema: 'HookReply' },
        },
      },
      ({ c }) => receive(api, c),
    ),
  ];
};

async function receive(api: Api, c: HttpContext): Promise<Response> {
  const { core } = api;
  const hook = core.config.incomingHooks[c.req.param('name')?.toLowerCase() ?? ''];
  if (!hook) throw new Refusal('not_found', 'There is no such webhook. Add it under webhooks in errand.yaml.');
  const body = await readBody(c);
  if (!isSigned(hook, body, c.req.header('X-Hub-Signature-256'))) {
    const remedy = "Send sha256= and the body's HMAC-SHA256 in hex, keyed with this webhook's secret.";
    return errorReply(api, 'unauthorized', `X-Hub-Signature-256 is missing or wrong. ${remedy}`);
  }
  if (c.req.header('X-GitHub-Event') === 'ping') return api.json({ ignored: 'This is a ping.' });

  const payload = payloadOf(decode(body));
  const ignored = filteredOut(hook, payload);
  if (ignored !== null) return api.json({ ignored });

  const delivery = c.req.header('X-GitHub-Delivery') ?? c.req.header('Idempotency-Key');
  const key = delivery === undefined ? null : requestKey(`hook:${hook.name}`, delivery, body);
  const submit = () =>
    submitFromOutside(core, fillIn(readHookRequest(core.config, hook, core.clock.now()), payload), 'webhook');
  const { job, repeated } = await api.commit(() => once(core, key, submit));
  // A hook's secret is no API token, so its holder is not shown the answer.
  return api.json({ id: job.id, status: job.status, repeated }, repeated ? 200 : 202);
}

function isSigned({ secret }: IncomingHook, body: Buffer, signature = ''): boolean {
  return isSameSecret(signature.toLowerCase(), signatureOf(secret, body));
}

/** GitHub's default is a form with one field. The body tells, since curl calls everything a form. */
function payloadOf(text: string): unknown {
  if (text.trim() === '') return {};
  return parseJson(text.startsWith('payload=') ? (new URLSearchParams(text).get('payload') ?? '') : text);
}

function reportUnreadable({ config, clock, log }: Core): void {
  for (const hook of Object.values(config.incomingHooks)) {
    try {
      readHookRequest(config, hook, clock.now());
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      log.error(`The request of the webhook ${hook.name} in errand.yaml cannot run. ${error.message}`);
    }
  }
}
