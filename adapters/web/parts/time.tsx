import type { JSX } from 'preact';
import { DAY, HOUR, MINUTE, SECOND } from '../../../src/clock.js';
import { formatDuration } from '../../../src/durations.js';
import { useCell } from '../data/cell.js';
import { now } from '../data/news.js';

interface At {
  /** ISO 8601, or epoch ms. */
  at: string | number;
}

const SHORT = new Intl.DateTimeFormat(undefined, {
  month: 'short',
  day: 'numeric',
  hour: 'numeric',
  minute: '2-digit',
});
const FULL = new Intl.DateTimeFormat(undefined, { dateStyle: 'full', timeStyle: 'long' });

function Time({ at, children }: At & { children: string }): JSX.Element {
  const date = new Date(at);
  return (
    <time dateTime={date.toISOString()} title={FULL.format(date)}>
      {children}
    </time>
  );
}

export const Moment = ({ at }: At): JSX.Element => <Time at={at}>{SHORT.format(new Date(at))}</Time>;

export function Relative({ at }: At): JSX.Element {
  const ahead = new Date(at).getTime() - useCell(now);
  if (ahead > 2 * SECOND) return <Time at={at}>{`in ${formatDuration(ahead)}`}</Time>;
  const unit = [DAY, HOUR, MINUTE].find((length) => -ahead >= length);
  return <Time at={at}>{unit ? `${formatDuration(Math.floor(-ahead / unit) * unit)} ago` : 'just now'}</Time>;
}

export function Elapsed({ since }: { since: number }): JSX.Element {
  return <span class="figure">{formatDuration(Math.floor((useCell(now) - since) / SECOND) * SECOND)}</span>;
}

export function Countdown({ at }: At): JSX.Element {
  const left = Math.max(0, new Date(at).getTime() - useCell(now));
  const days = left >= DAY ? `${Math.floor(left / DAY)}d ` : '';
  const clock = new Date(left).toISOString().slice(left >= HOUR ? 11 : 14, 19);
  return (
    <span class="countdown" role="timer">
      {days + clock}
    </span>
  );
}
