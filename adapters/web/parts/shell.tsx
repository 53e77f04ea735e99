import { type ComponentChildren, createContext, type JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { formatDollars } from '../../../src/costs/format.js';
import type { Overview } from '../../../src/outside/dashboard/reports.js';
import { useCell } from '../data/cell.js';
import { aboutJobs, connection, followNews, news } from '../data/news.js';
import { signOut } from '../data/sign-in.js';
import { useData } from '../data/use-data.js';
import logo from '../logo.svg';
import { Icon } from './icon.js';
import { totalOf } from './money.js';
import { Meter } from './page.js';
import { Shortcuts } from './shortcuts.js';
import { ThemeButton } from './theme.js';
import { Toast } from './toast.js';

const SECTIONS = [
  ['jobs', 'Jobs'],
  ['schedules', 'Schedules'],
  ['spend', 'Spend'],
  ['agents', 'Agents'],
] as const;

export const OverviewContext = createContext<Overview | null>(null);

export function Shell({ section, children }: { section: string; children: ComponentChildren }): JSX.Element {
  useEffect(() => {
    const left = new AbortController();
    void followNews(left.signal);
    return () => left.abort();
  }, []);
  const overview = useData<Overview>('web/overview', aboutJobs).data;
  const waiting = overview?.needing_person.length ?? 0;
  return (
    <div class="shell">
      <button type="button" class="button skip" onClick={() => document.querySelector('h1')?.focus()}>
        Skip to the content
      </button>
      <header class="rail">
        <a class="brand" href="#/jobs">
          <img src={logo} alt="" />
          Errand
        </a>
        <a class="button primary new-job" href="#/new">
          <Icon name="plus" />
          New job
        </a>
        <nav aria-label="Pages">
          {SECTIONS.map(([name, label]) => (
            <a key={name} href={`#/${name}`} aria-current={name === section ? 'page' : undefined}>
              <Icon name={name} />
              {label}
              {name === 'jobs' && waiting > 0 && (
                <span class="count" title="Waiting for a person">
                  {waiting}
                </span>
              )}
            </a>
          ))}
        </nav>
        {overview && <SpentToday {...overview} />}
        <div class="rail-foot">
          <Pulse />
          <Shortcuts />
          <ThemeButton />
          <button type="button" class="button plain" title="Sign out" onClick={signOut}>
            <Icon name="leave" />
          </button>
        </div>
      </header>
      <main>
        <Trouble />
        <OverviewContext.Provider value={overview}>{children}</OverviewContext.Provider>
      </main>
      <Toast />
    </div>
  );
}

function SpentToday({ today, daily_budget }: Overview): JSX.Element | null {
  if (!today) return null;
  return (
    <a class="spent-today wide-only" href="#/spend">
      <span class="note">Spent today</span>
      <span>
        <strong>{totalOf(today)}</strong>
        {daily_budget !== null && <span class="note"> of {formatDollars(daily_budget)}</span>}
      </span>
      {daily_budget ? <Meter share={today.total_usd / daily_budget} label="Daily budget used" /> : null}
    </a>
  );
}

const PULSES = { connecting: ['quiet', 'Connecting'], live: ['good', 'Live'], lost: ['bad', 'Offline'] };

function Pulse(): JSX.Element {
  const [tone, label] = PULSES[useCell(connection)];
  return <span class={`pulse ${tone}`}>{label}</span>;
}

function Trouble(): JSX.Element | null {
  const isLost = useCell(connection) === 'lost';
  const down = useCell(news)?.connections.filter(({ state }) => state !== 'connected') ?? [];
  if (!isLost && down.length === 0) return null;
  return (
    <p class={`banner ${isLost ? 'bad' : 'warn'}`} role="alert">
      <Icon name="alert" />
      {isLost ? (
        <span>The connection to Errand is lost, so this may be out of date. Reconnecting…</span>
      ) : (
        <span>
          Not connected to {down.map(({ platform }) => platform).join(' or ')}. Nothing is lost: what needs it waits.{' '}
          <a href="#/agents">See why</a>
        </span>
      )}
    </p>
  );
}
