import { setTimeout } from 'node:timers/promises';
import { DeliveryError, isPassing } from '../../src/chat/platform.js';
import { backOff } from '../shared/back-off.js';

/** Repeats a call that is safe to repeat for as long as its faults are passing ones. Rejects once `signal` aborts. */
export async function patiently<Result>(call: () => Promise<Result>, signal: AbortSignal): Promise<Result> {
  for (let failures = 0; ; failures++) {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof DeliveryError) || !isPassing(error)) throw error;
      await setTimeout(error.retryAfterMs ?? backOff(failures), undefined, { signal });
    }
  }
}
