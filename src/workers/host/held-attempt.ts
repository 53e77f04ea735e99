import type { Logger } from 'pino';
import type { Config } from '../../config/config.js';
import type { Mask } from '../../secrets.js';
import type { LinkToBot } from '../links.js';
import type { Grip, Order, Report, Ruling } from '../protocol.js';
import { ReportedRun } from './reported-run.js';
import { Spool } from './spool.js';
import { Uplink } from './uplink.js';

/** Long enough to gather a burst of lines into one batch, and too short for anyone to notice. */
const GATHER_MS = 20;
/** Of `max_output`. Reports are larger than the output that they carry. */
const BACKLOG_FACTOR = 4;

export interface Host {
  config: Config;
  log: Logger;
  mask: Mask;
  link: LinkToBot;
  /** Called whenever an attempt's `phase` or `acknowledged` changes. */
  onChange(): void;
}

type Origin = { order: Order; files: Map<string, Buffer> } | { spool: Spool };

/** The worker's side of one attempt, from its claim until the bot has closed it. */
export class HeldAttempt {
  /** `stopping` lasts until its last process has gone, and `ended` until the bot has stored that. */
  phase: 'claiming' | 'running' | 'stopping' | 'ended' | 'closed' = 'claiming';
  readonly #controller = new AbortController();
  #spool: Spool | null = null;
  #uplink: Uplink | null = null;
  #run: ReportedRun | null = null;
  #gathering: NodeJS.Timeout | null = null;
  #isBroken = false;
  #isClosed = false;
  #isOverflowing = false;

  constructor(
    private readonly host: Host,
    readonly id: string,
    private readonly claim: string,
    private readonly origin: Origin,
  ) {
    if (!('spool' in origin)) return;
    this.#attach(origin.spool);
    this.#isBroken = true;
    this.phase = 'ended';
  }

  get acknowledged(): number {
    return this.#uplink?.acknowledged ?? 0;
  }

  grip(): Grip {
    const brokenAt = this.#isBroken && this.phase === 'ended' ? (this.#spool?.size ?? 0) : null;
    return { id: this.id, claim: this.claim, brokenAt };
  }

  obey({ claim, verdict, position, answers }: Ruling): void {
    if (claim !== this.claim || this.#isClosed) return;
    if (verdict === 'closed') {
      this.#isClosed = true;
      this.#uplink?.close();
      if (this.phase === 'claiming' || this.phase === 'ended') this.#close();
    }
    if (verdict !== 'run') this.stop();
    if (this.phase === 'claiming' && 'order' in this.origin) void this.#perform(this.origin.order, this.origin.files);
    if (this.#isClosed) return;
    this.#run?.answer(answers);
    this.#uplink?.acknowledge(position);
    this.host.onChange();
  }

  /** One that has not begun never will: if the bot lets it run, it reports that it was stopped. */
  stop(): void {
    this.#controller.abort();
    if (this.phase === 'running') this.phase = 'stopping';
  }

  mend(): void {
    this.#uplink?.mend();
  }

  #attach(spool: Spool): void {
    this.#spool = spool;
    this.#uplink = new Uplink(spool, this.host.link, this.host.log);
  }

  async #perform(order: Order, files: Map<string, Buffer>): Promise<void> {
    const { config, mask, log } = this.host;
    const job = order.attempt.jobId;
    this.phase = 'running';
    try {
      const spool = Spool.create(config.home, this.id, this.claim);
      this.#attach(spool);
      this.#run = new ReportedRun({
        config,
        mask,
        signal: this.#controller.signal,
        report: (report) => this.#report(spool, report),
        spawned: ({ process }) => this.#guard(() => spool.relabel({ process })),
      });
      log.info({ job }, 'Running a job');
      const last = await this.#run.run(order, files);
      this.#report(spool, this.#isOverflowing && last.outcome.reason === 'stopped' ? overflowed(last) : last);
      this.#flush();
      spool.relabel({ ended: true });
      log.info({ job, reason: last.outcome.reason }, 'A job has ended');
    } catch (err) {
      this.#break(err);
    }
    this.phase = 'ended';
    if (this.#isClosed) this.#close();
    this.host.onChange();
  }

  #report(spool: Spool, report: Report): void {
    this.#guard(() => spool.add(report));
    this.#gathering ??= setTimeout(() => this.#flush(), GATHER_MS);
    const backlog = spool.size - this.acknowledged;
    if (report.kind !== 'event' || backlog <= BACKLOG_FACTOR * this.host.config.maxOutputBytes) return;
    this.#isOverflowing = true;
    this.stop();
  }

  #flush(): void {
    if (this.#gathering) clearTimeout(this.#gathering);
    this.#gathering = null;
    this.#guard(() => this.#spool?.flush());
    this.#uplink?.send();
  }

  #guard(write: () => void): void {
    try {
      if (!this.#isBroken && !this.#isClosed) write();
    } catch (err) {
      this.#break(err);
    }
  }

  /** Work that cannot be recorded must not go on. To the bot it is as if the worker had crashed. */
  #break(err: unknown): void {
    const { log, config } = this.host;
    log.error({ err }, `Could not record a job, so it is being stopped. Free some disk space in ${config.home}.`);
    this.#isBroken = true;
    this.stop();
  }

  #close(): void {
    const { link, log, onChange } = this.host;
    this.phase = 'closed';
    onChange();
    if (!this.#spool) return;
    link.discard(this.id).catch((err) => log.debug({ err }, 'Could not drop the last reports, which will expire'));
    try {
      this.#spool.remove();
    } catch (err) {
      log.warn({ err }, 'Could not remove the reports of a job that has ended');
    }
  }
}

function overflowed(last: Report & { kind: 'outcome' }): Report {
  const error =
    'The output came faster than the bot took it in, so the run was stopped. Print less, or raise max_output on the worker.';
  return { ...last, outcome: { ...last.outcome, reason: 'output_limit', exitCode: 126, error } };
}
