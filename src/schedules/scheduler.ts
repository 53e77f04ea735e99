import { identify } from '../chat/access.js';
import type { ChatLink } from '../chat/link.js';
import { SECOND } from '../clock.js';
import type { Core } from '../core.js';
import { messageOf } from '../errors.js';
import { OPERATOR } from '../jobs/actor.js';
import { followConfiguration } from './configured.js';
import { countOutcome, fire, type Standing } from './firing.js';
import type { Schedule } from './schedule.js';

const RETRY_MS = 30 * SECOND;

/** Keeps one timer, for the schedule that is due next. Returns a function that stops it. */
export function startScheduler(core: Core, links: ChatLink[]): () => void {
  const { store, clock, log } = core;
  let stopped = false;
  let disarm = (): void => undefined;

  const arm = (time: number | null): void => {
    disarm();
    if (time !== null && !stopped) disarm = clock.at(time, wake);
  };
  const attempt = async (schedule: Schedule): Promise<void> => {
    try {
      const standing = await standingOf(core, links, schedule);
      if (!stopped) fire(core, schedule, standing);
    } catch (error) {
      const level = schedule.retry_at === null ? 'warn' : 'debug';
      log[level](`The schedule ${schedule.id} is due and cannot start yet, so it is tried again: ${messageOf(error)}`);
    }
  };
  const wake = (): void => {
    const now = clock.now();
    try {
      const due = store.schedules.due(now);
      // The retry is booked first, so that a platform which is slow or down holds up no other schedule.
      store.transaction(() => {
        for (const { id } of due) store.schedules.update(id, { retry_at: now + RETRY_MS });
      });
      arm(store.schedules.nextWake());
      for (const schedule of due) void attempt(schedule);
    } catch (err) {
      log.error({ err }, 'Could not start the schedules that are due; trying again');
      arm(now + RETRY_MS);
    }
  };

  core.changes.on('consequences', (change) => countOutcome(core, change));
  store.transaction(() => {
    store.schedules.clearRetries();
    followConfiguration(core);
  });
  store.schedules.onChange(() => arm(store.schedules.nextWake()));
  arm(store.schedules.nextWake());
  return () => {
    stopped = true;
    disarm();
  };
}

/** Rejects where the platform cannot be asked, which is not the same as a no. */
async function standingOf({ config }: Core, links: ChatLink[], { origin }: Schedule): Promise<Standing> {
  if (origin === null) return { actor: OPERATOR, inPrivate: false };
  // The terminal's user runs the bot, whether or not a terminal is attached today.
  if (origin.platform === 'terminal') return { actor: { ...OPERATOR, user: origin.user }, inPrivate: true };
  const link = links.find(({ platform }) => platform.name === origin.platform);
  if (!link) throw new Error(`It was made on ${origin.platform}, for which Errand has no token.`);
  const place = { channel: origin.channel, thread: null };
  return identify(config, link.platform, { user: origin.user, place, replyTo: null });
}
