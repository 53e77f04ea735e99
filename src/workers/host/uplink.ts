import type { Logger } from 'pino';
import type { LinkToBot } from '../links.js';
import type { Spool } from './spool.js';

/** The most of one attempt that waits in Redis, whose memory is dearer than the worker's disk. */
const WINDOW_BYTES = 8 * 2 ** 20;

/** Sends a spool to the bot, and sends again whatever was lost on the way. */
export class Uplink {
  /** The bot has stored everything before this. */
  acknowledged = 0;
  #sent = 0;
  #sending = false;
  #closed = false;

  constructor(
    private readonly spool: Spool,
    private readonly link: LinkToBot,
    private readonly log: Logger,
  ) {}

  /** The position can also go back, if a power cut cost the bot its last writes. */
  acknowledge(position: number): void {
    this.acknowledged = position;
    this.#sent = Math.max(this.#sent, position);
    this.send();
  }

  send(): void {
    void this.#inTurn(async () => undefined);
  }

  /** Reports that are neither stored nor on their way have been lost. */
  mend(): void {
    void this.#inTurn(async () => {
      const isLost = this.acknowledged < this.#sent && !(await this.link.isUnderWay(this.spool.label.id));
      if (isLost) this.#sent = this.acknowledged;
    });
  }

  close(): void {
    this.#closed = true;
  }

  async #inTurn(first: () => Promise<void>): Promise<void> {
    if (this.#sending) return;
    this.#sending = true;
    try {
      await first();
      while (!this.#closed && this.#sent < Math.min(this.spool.size, this.acknowledged + WINDOW_BYTES)) {
        const batch = { from: this.#sent, lines: this.spool.linesFrom(this.#sent) };
        await this.link.report(this.spool.label.id, batch);
        this.#sent = Math.max(this.#sent, batch.from + batch.lines.length);
      }
    } catch (err) {
      this.log.debug({ err }, 'Could not send a report; the next heartbeat tries again');
    } finally {
      this.#sending = false;
    }
  }
}
