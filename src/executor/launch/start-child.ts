import { execa } from 'execa';
import { SECOND } from '../../clock.js';
import { type Child, type Launch, type Observer, ownChild, spawnOptions, unstartedChild } from './child.js';
import { Launcher } from './launcher.js';

/** More starts than this within a second are a burst. */
const BURST = 25;

let launcher: Launcher | null = null;
let second = { began: 0, starts: 0 };

/**
 * A fork holds up the event loop for longer the larger this process is: some 3 ms for a bot. In a burst that is most of
 * what a job costs, so a launcher takes over. It needs memory of its own, so there is none at other times.
 */
export function startChild(launch: Launch, observer: Observer): Child {
  if (launcher?.state === 'ready') return launcher.start(launch, observer);
  try {
    if (isBurst() && (launcher === null || launcher.state === 'gone')) launcher = new Launcher();
    return startHere(launch, observer);
  } catch (error) {
    return unstartedChild(Promise.resolve(error), observer);
  }
}

function isBurst(): boolean {
  const now = performance.now();
  if (now - second.began > SECOND) second = { began: now, starts: 0 };
  return ++second.starts > BURST;
}

function startHere(launch: Launch, observer: Observer): Child {
  const streamed = { extendEnv: false, buffer: false, encoding: 'buffer', reject: false } as const;
  const child = execa(launch.file, launch.args, { ...spawnOptions(launch), ...streamed });
  if (child.pid !== undefined) return ownChild(child.pid, child, observer);
  const cause = child.then((result) => result.cause);
  return unstartedChild(cause, observer);
}
