import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that lives outside any component. */
export class Cell<Value> {
  readonly #listeners = new Set<(value: Value) => void>();

  constructor(private current: Value) {}

  get value(): Value {
    return this.current;
  }

  set(value: Value): void {
    if (value === this.current) return;
    this.current = value;
    for (const listener of [...this.#listeners]) listener(value);
  }

  /** Returns a function that unsubscribes. */
  watch(listener: (value: Value) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }
}

export function useCell<Value>(cell: Cell<Value>): Value {
  const [, setSeen] = useState(cell.value);
  useLayoutEffect(() => {
    setSeen(cell.value);
    return cell.watch(setSeen);
  }, [cell]);
  return cell.value;
}

/** Kept in the browser, and the same in all its tabs. */
export function storedCell(name: string): Cell<string | null> {
  // Bots behind one proxy share an origin, and differ in their paths.
  const item = `errand ${location.pathname} ${name}`;
  const cell = new Cell(localStorage.getItem(item));
  cell.watch((value) => (value === null ? localStorage.removeItem(item) : localStorage.setItem(item, value)));
  addEventListener('storage', () => cell.set(localStorage.getItem(item)));
  return cell;
}
