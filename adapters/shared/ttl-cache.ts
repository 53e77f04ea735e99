export interface TtlCache<Value> {
  /** Callers that ask at once share one load. A load that fails is not kept. */
  get(key: string, load: () => Promise<Value>): Promise<Value>;
  set(key: string, value: Value): void;
  delete(key: string): void;
}

export function ttlCache<Value>(ttlMs: number): TtlCache<Value> {
  // In order of expiry.
  const entries = new Map<string, { value: Promise<Value>; expires: number }>();
  const keep = (key: string, value: Promise<Value>): void => {
    for (const [oldest, { expires }] of entries) {
      if (expires > Date.now()) break;
      entries.delete(oldest);
    }
    entries.delete(key);
    entries.set(key, { value, expires: Date.now() + ttlMs });
  };
  return {
    get(key, load) {
      const entry = entries.get(key);
      if (entry && entry.expires > Date.now()) return entry.value;
      const value: Promise<Value> = load().catch((error) => {
        if (entries.get(key)?.value === value) entries.delete(key);
        throw error;
      });
      keep(key, value);
      return value;
    },
    set: (key, value) => keep(key, Promise.resolve(value)),
    delete: (key) => void entries.delete(key),
  };
}
