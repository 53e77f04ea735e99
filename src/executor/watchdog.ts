import { systemClock } from '../clock.js';
import type { Attempt, AttemptEvent } from './attempt.js';

/** The share of a core above which a background task is at work, rather than waiting for something. */
const BUSY_SHARE = 0.03;

/** Why a process was ended. `halted` is at its listener's word. */
export type Cut = 'timeout' | 'idle_timeout' | 'output_limit' | 'stopped' | 'halted';

export interface Watch {
  attempt: Attempt;
  maxOutputBytes: number;
  signal: AbortSignal;
  onEvent(event: AttemptEvent): void;
}

/** Calls `cutShort` when a running process oversteps a limit, or is asked to stop. */
export function watchLimits(watch: Watch, cpuTime: () => number, cutShort: (reason: Cut) => void) {
  const { timeoutMs, idleTimeoutMs } = watch.attempt;
  const timers = new Map<'total' | 'idle' | 'exit', () => void>();
  let lastOutputAt = systemClock.now();
  let bytes = 0;
  let lifted = false;

  function setTimer(name: 'total' | 'idle' | 'exit', time: number | null, wake: () => void): void {
    timers.get(name)?.();
    if (time !== null && !lifted) timers.set(name, systemClock.at(time, wake));
  }

  function checkIdle(ms: number): void {
    if (systemClock.now() >= lastOutputAt + ms) cutShort('idle_timeout');
    else setTimer('idle', lastOutputAt + ms, () => checkIdle(ms));
  }

  function expectExit(ms: number | null, cpuBefore = 0): void {
    setTimer('exit', ms === null ? null : systemClock.now() + ms, () => {
      const cpu = cpuTime();
      if (Math.abs(cpu - cpuBefore) > Number(ms) * BUSY_SHARE) expectExit(ms, cpu);
      else cutShort('halted');
    });
  }

  const stop = (): void => cutShort('stopped');
  watch.signal.addEventListener('abort', stop);
  if (timeoutMs !== null) setTimer('total', lastOutputAt + timeoutMs, () => cutShort('timeout'));
  if (idleTimeoutMs !== null) checkIdle(idleTimeoutMs);

  return {
    expectExit,
    overflowed: () => bytes > watch.maxOutputBytes,
    /** Whether this much more output is within the cap. */
    admit(length: number): boolean {
      lastOutputAt = systemClock.now();
      bytes += length;
      if (bytes > watch.maxOutputBytes) cutShort('output_limit');
      return bytes <= watch.maxOutputBytes;
    },
    lift(): void {
      lifted = true;
      watch.signal.removeEventListener('abort', stop);
      for (const cancel of timers.values()) cancel();
    },
  };
}
