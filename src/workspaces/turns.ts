// One process owns a state folder, so memory is enough to keep its work apart, and a crash leaves no lock behind.
const queues = new Map<string, Promise<unknown>>();
const occupants = new Map<string, number>();

/** Does `work` once all earlier work under `key` has ended. The wait, but not the work, ends with `signal`. */
export function inTurn<T>(key: string, signal: AbortSignal | null, work: () => Promise<T>): Promise<T> {
  const earlier = queues.get(key);
  const result = new Promise<void>((resolve, reject) => {
    signal?.throwIfAborted();
    const giveUp = (): void => reject(signal?.reason);
    signal?.addEventListener('abort', giveUp);
    void Promise.resolve(earlier).then(() => {
      signal?.removeEventListener('abort', giveUp);
      resolve();
    });
  }).then(work);
  const ended = Promise.allSettled([earlier, result]).then(() => {
    if (queues.get(key) === ended) queues.delete(key);
  });
  queues.set(key, ended);
  return result;
}

/** Keeps clean-up away from a workspace's folder, from this very moment until `work` has ended. */
export async function occupy<T>(folder: string, work: () => Promise<T>): Promise<T> {
  occupants.set(folder, (occupants.get(folder) ?? 0) + 1);
  try {
    return await work();
  } finally {
    const others = (occupants.get(folder) ?? 1) - 1;
    if (others > 0) occupants.set(folder, others);
    else occupants.delete(folder);
  }
}

export function isOccupied(folder: string): boolean {
  return occupants.has(folder);
}
