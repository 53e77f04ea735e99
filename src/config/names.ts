/** Things under their names, in a record where `constructor` and `__proto__` find nothing. The last of a name wins. */
export function byName<T extends { name: string }>(items: T[]): Record<string, T> {
  const record: Record<string, T> = Object.create(null);
  for (const item of items) record[item.name] = item;
  return record;
}
