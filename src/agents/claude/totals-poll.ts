import { randomUUID } from 'node:crypto';
import { SECOND } from '../../clock.js';
import type { Link } from '../../executor/supervise.js';

/** A reply is priced at its end, a moment after the event for its last block. */
const SETTLE_MS = 100;
/** On a subscription each question may also cost a call to Anthropic. */
const SHORTEST_GAP_MS = 5 * SECOND;
const LAST_ANSWER_MS = 500;

/** Asks Claude Code for the session's totals while it works, since a process that is stopped prints no result. */
export class TotalsPoll {
  /** Whether this version answers without holding up its work. */
  supported = false;
  private timer: NodeJS.Timeout | undefined;
  private askedAt = 0;
  private onAnswer: (() => void) | undefined;

  constructor(private readonly link: Link) {}

  soon(): void {
    if (!this.supported || this.timer) return;
    this.timer = setTimeout(() => this.ask(), Math.max(SETTLE_MS, this.askedAt + SHORTEST_GAP_MS - Date.now()));
  }

  async now(): Promise<void> {
    if (!this.supported) return;
    this.ask();
    await new Promise<void>((resolve) => {
      this.onAnswer = resolve;
      this.timer = setTimeout(resolve, LAST_ANSWER_MS);
    });
  }

  answered(): void {
    this.onAnswer?.();
  }

  end(): void {
    this.supported = false;
    clearTimeout(this.timer);
    this.answered();
  }

  private ask(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.askedAt = Date.now();
    const request = { subtype: 'get_usage', skip_behaviors: true, detached: true };
    this.link.send(`${JSON.stringify({ type: 'control_request', request_id: randomUUID(), request })}\n`);
  }
}
