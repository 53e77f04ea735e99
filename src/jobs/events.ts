import type { Logger } from 'pino';
import type { JobEventMap } from './job.js';

type Listener<Name extends keyof JobEventMap> = (event: JobEventMap[Name]) => void;

/** Tells subscribers what has been stored. A subscriber that throws harms neither the job nor the others. */
export class JobEvents {
  readonly #listeners: { [Name in keyof JobEventMap]: Set<Listener<Name>> } = {
    'job:created': new Set(),
    'job:updated': new Set(),
    'job:output': new Set(),
    'job:completed': new Set(),
    'job:failed': new Set(),
    'job:cancelled': new Set(),
    'job:forked': new Set(),
  };

  constructor(private readonly log: Logger) {}

  /** Returns a function that unsubscribes. */
  on<Name extends keyof JobEventMap>(name: Name, listener: Listener<Name>): () => void {
    this.#listeners[name].add(listener);
    return () => void this.#listeners[name].delete(listener);
  }

  isHeard(name: keyof JobEventMap): boolean {
    return this.#listeners[name].size > 0;
  }

  /** The event is built only if someone listens. */
  emit<Name extends keyof JobEventMap>(name: Name, build: () => JobEventMap[Name]): void {
    if (!this.isHeard(name)) return;
    const event = build();
    for (const listener of [...this.#listeners[name]]) {
      try {
        listener(event);
      } catch (err) {
        this.log.error({ err }, `A listener to ${name} threw`);
      }
    }
  }
}
