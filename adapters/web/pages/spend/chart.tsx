import type { JSX, TargetedKeyboardEvent } from 'preact';
import { useState } from 'preact/hooks';
import { formatDollars } from '../../../../src/costs/format.js';
import type { SpendHistory } from '../../../../src/outside/dashboard/reports.js';
import { plural } from '../../../../src/text.js';
import { totalOf, unpricedOf } from '../../parts/money.js';

type Day = SpendHistory['days'][number];

const MOST_DATES = 5;
const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

// The dates are already those of the bot's zone, and must not be shifted into the reader's.
const DATE = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric', timeZone: 'UTC' });
const dateOf = ({ date }: Day): string => DATE.format(new Date(date));

const inWords = (day: Day): string =>
  [dateOf(day), totalOf(day), plural(day.runs, 'run'), unpricedOf(day)].filter(Boolean).join(' · ');

/** Round amounts from 0 to just above `highest`. */
function ticksUpTo(highest: number): number[] {
  const rough = Math.max(highest, 0.04) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  return Array.from({ length: Math.floor(highest / step) + 2 }, (_, index) => index * step);
}

export function Chart({ days, budget }: { days: Day[]; budget: number | null }): JSX.Element {
  const [pointed, setPointed] = useState<number | null>(null);
  const last = days.length - 1;
  const current = Math.min(pointed ?? last, last);
  const ticks = ticksUpTo(Math.max(budget ?? 0, ...days.map(({ total_usd }) => total_usd)));
  const percent = (usd: number): string => `${(usd / (ticks.at(-1) ?? 1)) * 100}%`;
  const isOver = ({ total_usd }: Day): boolean => budget !== null && total_usd > budget;
  const shown = days[current];
  const onKeyDown = (event: TargetedKeyboardEvent<HTMLElement>): void => {
    const step = STEPS[event.key];
    if (step === undefined) return;
    event.preventDefault();
    setPointed(Math.max(0, Math.min(last, current + step)));
  };
  return (
    <div class="chart padded">
      <div class="chart-head">
        <p class="figure">{shown && inWords(shown)}</p>
        <p class="legend note">
          {budget !== null && <span class="key-budget">Budget {formatDollars(budget)}</span>}
          {days.some(isOver) && <span class="key-over">Over budget</span>}
          {days.some(unpricedOf) && <span class="key-unpriced">Price unknown</span>}
        </p>
      </div>
      <div
        class="plot"
        role="slider"
        tabIndex={0}
        aria-label="Day"
        aria-valuemin={0}
        aria-valuemax={last}
        aria-valuenow={current}
        aria-valuetext={shown && inWords(shown)}
        onKeyDown={onKeyDown}
        onPointerLeave={({ pointerType }) => pointerType === 'mouse' && setPointed(null)}
      >
        {ticks.map((usd) => (
          <div key={usd} class="tick" style={{ bottom: percent(usd) }}>
            <span>{formatDollars(usd).replace(/\.00$/, '')}</span>
          </div>
        ))}
        {days.map((day, index) => (
          <div
            key={day.date}
            class={index === current ? 'day current' : 'day'}
            onPointerEnter={() => setPointed(index)}
          >
            {day.unpriced_tokens > 0 && <div class="bar unpriced" />}
            {day.total_usd > 0 && (
              <div class={isOver(day) ? 'bar over' : 'bar'} style={{ height: percent(day.total_usd) }} />
            )}
            {(last - index) % Math.ceil(days.length / MOST_DATES) === 0 && <span>{dateOf(day)}</span>}
          </div>
        ))}
        {budget !== null && <div class="budget-line" style={{ bottom: percent(budget) }} />}
      </div>
    </div>
  );
}
