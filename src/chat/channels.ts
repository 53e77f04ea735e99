import { MINUTE } from '../clock.js';
import type { Core } from '../core.js';
import { type ChatPlatform, DeliveryError, isPassing } from './platform.js';

/** The ids of the channels that the configuration names, on one platform. */
export class Channels {
  readonly #known = new Map<string, { id: string | DeliveryError; until: number }>();

  constructor(
    private readonly core: Core,
    private readonly platform: ChatPlatform,
  ) {}

  /** Rejects with a DeliveryError. A missing channel is looked for again soon, since someone may be creating it. */
  async idOf(reference: string): Promise<string> {
    const now = this.core.clock.now();
    let known = this.#known.get(reference);
    if (!known || known.until <= now) {
      try {
        known = { id: await this.platform.resolve(reference), until: now + 60 * MINUTE };
      } catch (error) {
        if (!(error instanceof DeliveryError) || isPassing(error)) throw error;
        known = { id: error, until: now + MINUTE };
      }
      this.#known.set(reference, known);
    }
    if (known.id instanceof DeliveryError) throw known.id;
    return known.id;
  }

  /** Null where this platform has no such channel: a project may name those of both. */
  async find(reference: string): Promise<string | null> {
    try {
      return await this.idOf(reference);
    } catch (error) {
      if (error instanceof DeliveryError && !isPassing(error)) return null;
      throw error;
    }
  }

  async projectOf(channel: string): Promise<string | null> {
    for (const project of Object.values(this.core.config.projects)) {
      for (const reference of project.channels) if ((await this.find(reference)) === channel) return project.name;
    }
    return null;
  }
}
