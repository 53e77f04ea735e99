import { Courier } from '../chat/outbox/courier.js';
import { DeliveryError } from '../chat/platform.js';
import { DAY, HOUR, SECOND } from '../clock.js';
import type { Core } from '../core.js';
import { messageOf } from '../errors.js';
import { FINAL_EVENTS } from '../jobs/lifecycle.js';
import { publicJob } from '../jobs/record.js';
import { type Item, URGENCY } from '../store/outbox.js';
import { signatureOf } from './signature.js';

/** What the outbox calls their platform. */
const WEBHOOKS = 'webhooks';

const TIMEOUT_MS = 15 * SECOND;
const GIVE_UP_AFTER_MS = DAY;

/** Queues a call for each job that ends, in the transaction that ends it, and returns the courier that makes the calls. */
export function startOutgoingHooks(core: Core): Courier {
  core.changes.on('job', ({ before, job }) => {
    const event = FINAL_EVENTS[job.status];
    if (!event || before?.status === job.status) return;
    for (const { name, on } of Object.values(core.config.outgoingHooks)) {
      if (!on.some((status) => status === job.status)) continue;
      const content = {
        kind: 'hook',
        name,
        event,
        body: JSON.stringify({ event, job: publicJob(job, core.mask) }),
      } as const;
      const address = { platform: WEBHOOKS, lane: name, thread_id: null, channel: null, job_id: null, owner: null };
      core.store.outbox.add({ ...address, urgency: URGENCY.result, content }, core.clock.now());
    }
  });
  return new Courier(core, WEBHOOKS, (item) => call(core, item));
}

async function call({ config, clock, store }: Core, { id, key, content, created_at }: Item): Promise<void> {
  const hook = content.kind === 'hook' && config.outgoingHooks[content.name];
  if (!hook) throw new DeliveryError('gone', 'It is no longer in errand.yaml.');
  const failure = (cause: string, isPassing: boolean, retryAfterMs: number | null = null): DeliveryError =>
    new DeliveryError(
      isPassing && clock.now() - created_at < GIVE_UP_AFTER_MS ? 'later' : 'gone',
      `${hook.name}: ${cause}`,
      retryAfterMs,
    );

  const response = await fetch(hook.url, {
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      'x-errand-event': content.event,
      'idempotency-key': key,
      'x-hub-signature-256': signatureOf(hook.secret, content.body),
    },
    body: content.body,
    // A job's text goes to the configured address and nowhere else.
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((error: unknown) => {
    throw failure(messageOf(error instanceof Error && error.cause ? error.cause : error), true);
  });
  await response.body?.cancel();
  if (!response.ok) {
    const { status, headers } = response;
    const wait = Math.min(Number(headers.get('retry-after')) * SECOND, HOUR);
    throw failure(
      `it answered ${status}. Check its url and its secret.`,
      status >= 500 || [408, 429].includes(status),
      wait > 0 ? wait : null,
    );
  }
  store.outbox.remove(id);
}
