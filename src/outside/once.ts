import { createHash } from 'node:crypto';
import { DAY } from '../clock.js';
import type { Core } from '../core.js';
import { Refusal } from '../errors.js';
import type { Job } from '../jobs/job.js';
import { publicJob } from '../jobs/record.js';
import type { RequestKey } from '../store/request-keys.js';

const KEPT_MS = 30 * DAY;
const LONGEST_KEY = 255;

/** `request` is whatever a repeat must have in common with the first. */
export function requestKey(scope: string, key: string, request: string | Uint8Array): RequestKey {
  if (key === '' || key.length > LONGEST_KEY) {
    throw new Refusal('invalid', `An Idempotency-Key or a delivery id takes 1 to ${LONGEST_KEY} characters.`);
  }
  return { scope, key, fingerprint: createHash('sha256').update(request).digest('hex') };
}

/**
 * Makes a job unless this key has made one. The two are stored together, so no crash leaves one without the other.
 * It waits for the disk, because a request that was answered is not sent again; so only `durably` may enclose it.
 */
export function once(core: Core, key: RequestKey | null, make: () => Job): { job: Job; repeated: boolean } {
  const { store, clock } = core;
  return store.durably(() => {
    if (key === null) return { job: make(), repeated: false };
    const earlier = store.requestKeys.find(key.scope, key.key, clock.now());
    if (!earlier) {
      const job = make();
      store.requestKeys.remember(key, job.id, clock.now(), KEPT_MS);
      return { job, repeated: false };
    }
    const used = `The key "${key.key}" was already used for ${earlier.jobId}`;
    if (earlier.fingerprint !== key.fingerprint) {
      throw new Refusal('conflict', `${used}, with another request. Give each request a key of its own.`);
    }
    const job = store.jobs.find(earlier.jobId);
    if (!job) throw new Refusal('conflict', `${used}, which has been deleted. To run it again, use a new key.`);
    return { job: publicJob(job, core.mask), repeated: true };
  });
}
