export interface Clock {
  /** Epoch milliseconds. */
  now(): number;
  /** Calls `wake` once at `time` or soon after, never synchronously. Returns a function that calls it off. */
  at(time: number, wake: () => void): () => void;
}

// Timers overflow at 25 days and stand still while a machine sleeps, so long waits re-read the wall clock.
const LONGEST_STEP_MS = 5_000;

export const systemClock: Clock = {
  now: () => Date.now(),
  at(time, wake) {
    const step = (): NodeJS.Timeout => setTimeout(check, Math.max(0, Math.min(time - Date.now(), LONGEST_STEP_MS)));
    const check = (): void => {
      if (Date.now() >= time) wake();
      else timer = step();
    };
    let timer = step();
    return () => clearTimeout(timer);
  },
};

export const SECOND = 1_000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Null if `promise` takes longer than `ms`. */
export function within<Value>(ms: number, promise: Promise<Value>): Promise<Value | null> {
  return new Promise((resolve, reject) => {
    // After a stall, timers fire before pipes are read; `setImmediate` gives the pipes their turn.
    const timer = setTimeout(() => setImmediate(resolve, null), ms);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
