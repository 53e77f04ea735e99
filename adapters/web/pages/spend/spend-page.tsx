import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatDollars } from '../../../../src/costs/format.js';
import type { Spend } from '../../../../src/costs/report.js';
import type { SpendHistory } from '../../../../src/outside/dashboard/reports.js';
import { plural } from '../../../../src/text.js';
import { aboutJobs } from '../../data/news.js';
import { useData } from '../../data/use-data.js';
import { totalOf, unpricedOf } from '../../parts/money.js';
import { Awaited, Empty, Meter, Page, Panel } from '../../parts/page.js';
import { Segments } from '../../parts/segments.js';
import { Breakdown } from './breakdown.js';
import { Chart } from './chart.js';

const SPANS = ['7', '30', '90'].map((days): [string, string] => [days, `${days} days`]);

export function SpendPage(): JSX.Element {
  const [span, setSpan] = useState('30');
  const { data, problem } = useData<SpendHistory>(`web/spend?days=${span}`, aboutJobs);
  const [yesterday, today] = data?.days.slice(-2) ?? [];
  return (
    <Page title="Spend" lead={data && `In US dollars, by the days of ${data.timezone}. A ~ marks an estimate.`}>
      {data && today && yesterday ? (
        <>
          <div class="tiles">
            <Tile title="Today" spend={today} budget={data.budgets.daily} />
            <Tile title="Yesterday" spend={yesterday} budget={data.budgets.daily} />
            <Tile title="Month so far" spend={data.month} budget={data.budgets.monthly} />
          </div>
          <Panel
            title="Per day"
            tools={<Segments label="Days shown" options={SPANS} value={span} onChange={setSpan} />}
          >
            {data.days.some(({ runs }) => runs > 0) ? (
              <Chart days={data.days} budget={data.budgets.daily} />
            ) : (
              <Empty icon="spend" title="Nothing spent in these days">
                <p>
                  Each run of an agent is counted here. To cap it, set <code>budgets</code> in errand.yaml.
                </p>
              </Empty>
            )}
          </Panel>
          <Breakdown />
        </>
      ) : (
        <Awaited problem={problem} />
      )}
    </Page>
  );
}

function Tile({ title, spend, budget }: { title: string; spend: Spend; budget: number | null }): JSX.Element {
  const notional = spend.notional_usd > 0 && `${formatDollars(spend.notional_usd)} notional (subscription)`;
  return (
    <section class="panel tile" aria-label={title}>
      <h2 class="note">{title}</h2>
      <p>
        <strong class="figure">{totalOf(spend)}</strong>
        {budget !== null && <span class="note"> of {formatDollars(budget)}</span>}
      </p>
      {budget ? <Meter share={spend.total_usd / budget} label="Budget used" /> : null}
      <p class="note">{[plural(spend.runs, 'run'), notional, unpricedOf(spend)].filter(Boolean).join(' · ')}</p>
    </section>
  );
}
