import { type Clock, systemClock } from '../../src/clock.js';

export type TestClock = ReturnType<typeof createTestClock>;

/** Runs at the real speed, so that pacing and back-off work as they do in use, and jumps when told to. */
export function createTestClock(start?: string) {
  let offset = start ? Date.parse(start) - Date.now() : 0;
  const timers = new Set<{ arm(): void; disarm(): void }>();
  const clock = {
    /** How many times it has woken anything. */
    wakes: 0,
    now: () => Date.now() + offset,
    at(time, wake) {
      const timer = {
        disarm() {},
        arm() {
          timer.disarm = systemClock.at(time - offset, () => {
            timers.delete(timer);
            clock.wakes++;
            wake();
          });
        },
      };
      timers.add(timer);
      timer.arm();
      return () => {
        timers.delete(timer);
        timer.disarm();
      };
    },
    jumpTo(time: number | string) {
      offset = new Date(time).getTime() - Date.now();
      for (const timer of timers) {
        timer.disarm();
        timer.arm();
      }
    },
  } satisfies Clock & Record<string, unknown>;
  return clock;
}
