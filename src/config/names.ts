import { Refusal } from '../errors.js';
import { alternatives } from '../spelling.js';

/** Things under their names, in a record where `constructor` and `__proto__` find nothing. The last of a name wins. */
export function byName<T extends { name: string }>(items: T[]): Record<string, T> {
  return recordOf(items.map((item) => [item.name, item]));
}

/** Such a record of things that do not carry their names. */
export function recordOf<T>(entries: [name: string, item: T][]): Record<string, T> {
  return Object.assign(Object.create(null), Object.fromEntries(entries));
}

export function byLowerCaseKey<T>(written: Record<string, T>): Record<string, T> {
  return recordOf(Object.entries(written).map(([key, item]) => [key.toLowerCase(), item]));
}

/** Finds what a person named, or refuses with the names that exist. */
export function entryNamed<Entry>(entries: Record<string, Entry>, name: string, kind: string): Entry {
  const key = name.toLowerCase();
  const entry = Object.hasOwn(entries, key) ? entries[key] : undefined;
  if (entry) return entry;
  throw new Refusal('invalid', `There is no ${kind} called "${name}". ${alternatives(name, Object.keys(entries))}`);
}
