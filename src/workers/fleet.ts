import { readFile } from 'node:fs/promises';
import { SECOND } from '../clock.js';
import type { Core } from '../core.js';
import type { RemoteRow } from '../store/remote-attempts.js';
import type { LinkToWorkers } from './links.js';
import { attachmentPaths } from './orders.js';
import { closing, type Grip, type Ruling, type Signal } from './protocol.js';
import { RemoteAttempt } from './remote-attempt.js';
import { Roster } from './roster.js';

const ROUND_MS = SECOND / 2;
const LONGEST_ROUND_MS = 4 * ROUND_MS;

interface Watched {
  attempt: RemoteAttempt;
  /** On the fleet's listening clock: when its worker last said that it has it. */
  vouchedAt: number;
  stalled: boolean;
  brokenAt: number | null;
  delivering: boolean;
  reading: 'no' | 'yes' | 'again';
}

/** Runs attempts on workers, and sees each to an end. They outlive the bot, which takes them up again when it starts. */
export class Fleet {
  readonly #roster: Roster;
  readonly #watched = new Map<string, Watched>();
  /** Only time in which the bot could have heard a worker, so that its own absence is never held against one. */
  #listenedMs = 0;
  #lastRound = performance.now();
  #timer: NodeJS.Timeout | undefined;
  #inRound = false;
  #stopped = false;

  constructor(
    private readonly core: Core,
    private readonly link: LinkToWorkers,
    onMachines: () => void,
  ) {
    this.#roster = new Roster(core, onMachines);
  }

  start(): void {
    this.#roster.open();
    for (const row of this.core.store.remoteAttempts.all()) {
      if (!this.#watched.has(row.order.attempt.id)) this.#watch(row);
    }
    this.link.listen({
      connected: () => {
        for (const watched of this.#watched.values()) this.#read(watched);
      },
      signal: (signal) => this.#guard(() => this.#hear(signal)),
      stalled: (id) => Object.assign(this.#watched.get(id) ?? {}, { stalled: true }),
    });
    this.#timer = setInterval(() => this.#round(), ROUND_MS);
  }

  launch(row: RemoteRow): void {
    this.#deliver(this.#watch(row));
  }

  cancel(jobId: string): void {
    for (const watched of this.#watched.values()) {
      const { attempt } = watched;
      if (attempt.order.attempt.jobId !== jobId) continue;
      if (attempt.isClaimed) attempt.stop();
      else attempt.withdraw();
      this.#guard(() => this.#closeIfOver(watched));
    }
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearInterval(this.#timer);
    for (const { attempt } of this.#watched.values()) attempt.release();
    this.#watched.clear();
    await this.link.close();
  }

  #watch(row: RemoteRow): Watched {
    const attempt = new RemoteAttempt(this.core, row, () => this.#tell(row.worker, attempt.ruling()));
    const watched: Watched = {
      attempt,
      vouchedAt: this.#listenedMs,
      stalled: false,
      brokenAt: null,
      delivering: false,
      reading: 'no',
    };
    this.#watched.set(attempt.id, watched);
    return watched;
  }

  #hear(signal: Signal): void {
    const watched = 'id' in signal ? this.#watched.get(signal.id) : undefined;
    if (signal.kind === 'heartbeat') this.#hearHeartbeat(signal);
    else if (signal.kind === 'claim') this.#rule(signal.worker, signal.grip);
    else if (signal.kind === 'reported' && watched) this.#read(watched);
    else if (watched?.attempt.isClaimed === false) watched.attempt.refuse();
  }

  #hearHeartbeat({ profile, grips, leaving }: Signal & { kind: 'heartbeat' }): void {
    this.#roster.hear(profile, !leaving);
    for (const grip of grips) this.#rule(profile.name, grip);
    for (const watched of this.#watched.values()) {
      if (watched.attempt.worker !== profile.name) continue;
      // Both are for what the link may have lost, which is how an emptied Redis is filled again.
      this.#deliver(watched);
      this.#read(watched);
    }
  }

  /** The fence: only the one claim on an attempt that is still open may go on. */
  #rule(worker: string, grip: Grip): void {
    const watched = this.#watched.get(grip.id);
    if (watched?.attempt.worker !== worker || !watched.attempt.honour(grip.claim)) {
      this.#tell(worker, closing(grip));
      return;
    }
    Object.assign(watched, { vouchedAt: this.#listenedMs, stalled: false, brokenAt: grip.brokenAt });
    this.#tell(worker, watched.attempt.ruling());
  }

  #deliver(watched: Watched): void {
    const { attempt } = watched;
    if (watched.delivering || attempt.isOver) return;
    watched.delivering = true;
    const paths = attachmentPaths(this.core.config.home, attempt.order.attempt);
    const worker = { name: attempt.worker, timeoutMs: this.#roster.timeoutOf(attempt.worker) };
    // A worker that runs it has its files, and is sent the order again only so that it holds the lock.
    const order = attempt.isClaimed ? { ...attempt.order, files: [] } : attempt.order;
    const delivered = this.link.deliver(worker, order, (name) => readFile(paths.get(name) ?? name));
    this.#inBackground(delivered.finally(() => Object.assign(watched, { delivering: false })));
  }

  #read(watched: Watched): void {
    const isIdle = watched.reading === 'no';
    watched.reading = 'again';
    if (isIdle) this.#inBackground(this.#readAll(watched).finally(() => Object.assign(watched, { reading: 'no' })));
  }

  async #readAll(watched: Watched): Promise<void> {
    const { attempt } = watched;
    const isOpen = (): boolean => this.#watched.has(attempt.id);
    while (watched.reading === 'again' && isOpen()) {
      watched.reading = 'yes';
      await this.link.collect(attempt.id, (batches) => {
        if (!isOpen()) return;
        this.#guard(() => attempt.take(batches));
        if (!attempt.isOver) this.#tell(attempt.worker, attempt.ruling());
        this.#guard(() => this.#closeIfOver(watched));
      });
    }
    if (!isOpen()) return;
    if (this.#isLost(watched)) attempt.lose();
    attempt.putQuestions();
    this.#guard(() => this.#closeIfOver(watched));
  }

  /** A lapsed lock alone is not enough: if Redis itself was away, the worker may be about to return with an outcome. */
  #isLost({ attempt, vouchedAt, stalled, brokenAt }: Watched): boolean {
    if (!attempt.isClaimed) return false;
    const patienceMs = this.#roster.timeoutOf(attempt.worker) / (stalled ? 2 : 1);
    return this.#listenedMs - vouchedAt > patienceMs || (brokenAt !== null && attempt.position >= brokenAt);
  }

  #round(): void {
    this.#guard(() => this.#roster.noticeSilence());
    for (const watched of this.#watched.values()) {
      const { attempt } = watched;
      if (!attempt.isClaimed && !this.#roster.isOpen(attempt.worker)) attempt.withdraw();
      this.#guard(() => this.#closeIfOver(watched));
    }
    if (this.#watched.size === 0) this.#lastRound = performance.now();
    if (this.#inRound || this.#watched.size === 0) return;
    this.#inRound = true;
    this.#inBackground(this.#judgeSilence().finally(() => (this.#inRound = false)));
  }

  async #judgeSilence(): Promise<void> {
    const now = performance.now();
    await this.link.catchUp();
    const gap = now - this.#lastRound;
    this.#lastRound = now;
    this.#listenedMs += Math.min(gap, LONGEST_ROUND_MS);
    // What did arrive is read first, and may hold its outcome.
    for (const watched of this.#watched.values()) if (this.#isLost(watched)) this.#read(watched);
  }

  #closeIfOver(watched: Watched): void {
    const { attempt } = watched;
    // It is let go of first, since storing its end may cancel other jobs and so lead back here.
    if (!attempt.isOver || !this.#watched.delete(attempt.id)) return;
    try {
      attempt.storeEnding();
    } catch (error) {
      this.#watched.set(attempt.id, watched);
      throw error;
    }
    const ruling = attempt.ruling();
    this.#tell(attempt.worker, ruling && closing(ruling));
    this.#inBackground(this.link.discard(attempt.worker, attempt.order));
  }

  #tell(worker: string, ruling: Ruling | null): void {
    if (ruling && !this.#stopped) this.#inBackground(this.link.tell(worker, ruling));
  }

  /** The link says when it is down, and the next heartbeat makes up for whatever it lost. */
  #inBackground(work: Promise<unknown>): void {
    work.catch((err) => this.core.log.debug({ err }, 'Could not reach the workers'));
  }

  #guard(work: () => void): void {
    try {
      if (!this.#stopped) work();
    } catch (err) {
      this.core.log.error({ err }, 'Could not store news from a worker; trying again shortly');
    }
  }
}
