import { randomBytes } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import type { Logger } from 'pino';
import { billingOf } from '../../agents/drivers.js';
import type { Config } from '../../config/config.js';
import { killStrays } from '../../executor/process-tree.js';
import { installedAgents } from '../../jobs/resolve/agents.js';
import { createMask } from '../../secrets.js';
import type { LinkToBot, ReadAttachment } from '../links.js';
import { presentProjects } from '../machines.js';
import type { Profile } from '../profile.js';
import { type Order, PROTOCOL, type Signal, timingsOf } from '../protocol.js';
import { noteUse, startCleanUp, takeStateFolder } from './clean-up.js';
import { HeldAttempt, type Host } from './held-attempt.js';
import { Spool } from './spool.js';

/** What this machine has now. An agent that is installed later is offered from the next heartbeat on. */
export function profileOf(config: Config): Omit<Profile, 'draining'> {
  return {
    ...config.worker,
    concurrency: config.concurrency,
    agents: installedAgents(config).map((agent) => ({
      name: agent.name,
      account: agent.account,
      notional: billingOf(agent, config) === 'login',
    })),
    projects: presentProjects(config).map(({ name, path }) => ({ name, folder: path })),
    commands: Object.keys(config.commands),
  };
}

/** Runs the attempts that the bot places on this machine. It decides nothing about jobs, and keeps no record of them. */
export class Worker {
  readonly #held = new Map<string, HeldAttempt>();
  readonly #changes = new EventEmitter().setMaxListeners(0);
  readonly #host: Host;
  readonly #endings: (() => void)[] = [];
  #reachedAt = performance.now();
  #draining = false;

  constructor(
    private readonly config: Config,
    private readonly link: LinkToBot,
    private readonly log: Logger,
  ) {
    this.#host = { config, log, link, mask: createMask(config.secrets), onChange: () => this.#onChange() };
  }

  /** Clears up after a crash first, so that no session is continued beside its own remains. */
  async start(): Promise<void> {
    const { config, log } = this;
    this.#endings.push(takeStateFolder(config.home));
    const left = Spool.leftIn(config.home);
    const unfinished = left.map(({ label }) => label).filter(({ ended }) => !ended);
    if (unfinished.length > 0) await killStrays(unfinished);
    for (const spool of left) {
      this.#held.set(spool.label.id, new HeldAttempt(this.#host, spool.label.id, spool.label.claim, { spool }));
    }
    this.link.listen({
      order: (order, read) => this.#take(order, read),
      ruling: (ruling) => this.#held.get(ruling.id)?.obey(ruling),
      rollCall: () => void this.#beat(),
    });
    const pulse = setInterval(() => this.#pulse(), timingsOf(config.worker.timeoutMs).beatMs);
    this.#endings.push(() => clearInterval(pulse), startCleanUp(config, log));
  }

  /** Takes no more jobs, and resolves once those that it has are over and it has let go of everything. */
  async drain(): Promise<void> {
    this.#draining = true;
    this.#onChange();
    void this.#beat();
    // If the bot is away, the last reports wait in Redis and on this disk.
    const patienceMs = timingsOf(this.config.worker.timeoutMs).beatMs * 2;
    for (let before = ''; this.#held.size > 0 && before !== this.#progress(); ) {
      await this.#until(() => this.#count('running', 'stopping') === 0);
      before = this.#progress();
      await this.#until(() => this.#held.size === 0 || before !== this.#progress(), patienceMs);
    }
    // A claim that the bot honours only now must start nothing.
    this.stopJobs();
    for (const end of this.#endings.splice(0).reverse()) end();
    await this.#beat(true);
    await this.link.close();
  }

  /** An agent continues later. A command does not. */
  stopJobs(): void {
    for (const attempt of this.#held.values()) attempt.stop();
  }

  async #take(order: Order, read: ReadAttachment): Promise<void> {
    const { id, workspace } = order.attempt;
    const isPlaced = (): boolean => this.#held.has(id) || this.#draining;
    const files = new Map<string, Buffer>();
    for (const name of order.files) if (!isPlaced()) files.set(name, await read(name));
    // The bot may have given up on an attempt whose processes are still here, in the folder that this one needs.
    const hasRoom = (): boolean =>
      this.#count('stopping') === 0 && this.#count('claiming', 'running') < this.config.concurrency;
    while (!isPlaced() && !hasRoom()) await once(this.#changes, 'change');
    if (!isPlaced()) {
      if (workspace) noteUse(this.config.home, workspace);
      const attempt = new HeldAttempt(this.#host, id, randomBytes(8).toString('hex'), { order, files });
      this.#held.set(id, attempt);
      void this.#send({ kind: 'claim', worker: this.config.worker.name, grip: attempt.grip() });
    }
    await this.#until(() => !this.#held.has(id));
  }

  #pulse(): void {
    const isCutOff = performance.now() - this.#reachedAt > timingsOf(this.config.worker.timeoutMs).cutOffMs;
    const running = [...this.#held.values()].filter(({ phase }) => phase === 'running');
    if (isCutOff && running.length > 0) {
      this.log.warn('Redis is out of reach, so the running jobs are stopped before the bot gives them up.');
      for (const attempt of running) attempt.stop();
    }
    void this.#beat();
  }

  async #beat(leaving = false): Promise<void> {
    const began = performance.now();
    const held = [...this.#held.values()];
    const profile = { ...profileOf(this.config), draining: this.#draining };
    const grips = held.map((attempt) => attempt.grip());
    if (!(await this.#send({ kind: 'heartbeat', protocol: PROTOCOL, profile, grips, leaving }))) return;
    this.#reachedAt = Math.max(this.#reachedAt, began);
    for (const attempt of held) attempt.mend();
  }

  async #send(signal: Signal): Promise<boolean> {
    try {
      await this.link.send(signal);
      return true;
    } catch (err) {
      this.log.debug({ err }, 'Could not reach the bot');
      return false;
    }
  }

  #onChange(): void {
    for (const [id, { phase }] of this.#held) if (phase === 'closed') this.#held.delete(id);
    this.#changes.emit('change');
  }

  #count(...phases: HeldAttempt['phase'][]): number {
    return [...this.#held.values()].filter(({ phase }) => phases.includes(phase)).length;
  }

  #progress(): string {
    return [...this.#held.values()].map(({ phase, acknowledged }) => `${phase} ${acknowledged}`).join();
  }

  #until(isSo: () => boolean, atMostMs?: number): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        clearTimeout(timer);
        this.#changes.off('change', check);
        resolve();
      };
      const check = (): void => void (isSo() && done());
      const timer = atMostMs === undefined ? undefined : setTimeout(done, atMostMs);
      this.#changes.on('change', check);
      check();
    });
  }
}
