import { systemClock } from '../clock.js';
import { formatDuration } from '../durations.js';
import type { Attempt, Outcome, Run } from './attempt.js';

/** The share of a core above which a background task is at work, rather than waiting for something. */
const BUSY_SHARE = 0.03;

/** Why a process was ended. `halted` is at its listener's word. */
export type Cut = 'timeout' | 'idle_timeout' | 'output_limit' | 'stopped' | 'halted';

export interface Watch extends Run {
  attempt: Attempt;
  maxOutputBytes: number;
}

/** Calls `cutShort` when a running process oversteps a limit, or is asked to stop. */
export function watchLimits(watch: Watch, cpuTime: () => number, cutShort: (reason: Cut) => void) {
  const { timeoutMs, idleTimeoutMs } = watch.attempt;
  const timers = new Map<'total' | 'idle' | 'exit', () => void>();
  let lastOutputAt = systemClock.now();
  let timeLeft = timeoutMs;
  let runningSince = lastOutputAt;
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

  function startClocks(): void {
    runningSince = lastOutputAt = systemClock.now();
    if (timeLeft !== null) setTimer('total', runningSince + timeLeft, () => cutShort('timeout'));
    if (idleTimeoutMs !== null) checkIdle(idleTimeoutMs);
  }

  function stopClocks(): void {
    if (timeLeft !== null) timeLeft -= systemClock.now() - runningSince;
    timers.get('total')?.();
    timers.get('idle')?.();
  }

  const stop = (): void => cutShort('stopped');
  watch.signal.addEventListener('abort', stop);
  startClocks();

  return {
    startClocks,
    stopClocks,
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

export function describeCut(
  exit: { code: number; cut: Cut | null },
  { attempt, maxOutputBytes }: Watch,
): Partial<Outcome> {
  const ended = (reason: Outcome['reason'], exitCode: number, error: string) => ({ reason, exitCode, error });
  if (exit.cut === 'timeout') {
    const limit = formatDuration(attempt.timeoutMs ?? 0);
    return ended(
      exit.cut,
      124,
      `It reached its time limit of ${limit}. For more time, add an option such as timeout=1h.`,
    );
  }
  if (exit.cut === 'idle_timeout') {
    const silence = formatDuration(attempt.idleTimeoutMs ?? 0);
    return ended(
      exit.cut,
      125,
      `It printed nothing for ${silence}. If it needs longer, raise idle_timeout in errand.yaml.`,
    );
  }
  if (exit.cut === 'output_limit') {
    const size = `${Number((maxOutputBytes / 2 ** 20).toPrecision(2))} MB`;
    return ended(exit.cut, 126, `It printed more than ${size}. Have it print less, or write to a file.`);
  }
  return { reason: 'stopped', exitCode: exit.code };
}
