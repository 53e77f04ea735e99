import { SECOND } from '../../../src/clock.js';
import type { News } from '../../../src/outside/dashboard/news.js';
import { Cell } from './cell.js';
import { followStream, type ServerEvent } from './stream.js';

export const news = new Cell<News | null>(null);
export const connection = new Cell<'connecting' | 'live' | 'lost'>('connecting');

/** The bot's time, to the second. The clock of a phone may be minutes out. */
export const now = new Cell(Date.now());
let clockOffset = 0;
const tick = (): void => now.set(Date.now() + clockOffset);
setInterval(tick, SECOND);

export function followNews(signal: AbortSignal): Promise<void> {
  const onEvents = (events: ServerEvent[]): boolean => {
    for (const { data } of events) {
      const latest = data as News;
      clockOffset = latest.now - Date.now();
      news.set(latest);
    }
    if (connection.value !== 'live') tick();
    connection.set('live');
    return false;
  };
  return followStream('web/news', { onEvents, onLost: () => connection.set('lost'), silenceMs: 15 * SECOND }, signal);
}

export const aboutJobs = ({ jobs }: News): boolean => jobs === 'all' || jobs.length > 0;

/** As after a restart, which is when the configuration may have changed. */
export const aboutEverything = ({ jobs }: News): boolean => jobs === 'all';
