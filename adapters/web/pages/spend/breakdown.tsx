import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { CostReport, Grouping } from '../../../../src/costs/report.js';
import { plural } from '../../../../src/text.js';
import { aboutJobs } from '../../data/news.js';
import { jobLink } from '../../data/place.js';
import { useData } from '../../data/use-data.js';
import { costOf, totalOf, unpricedOf } from '../../parts/money.js';
import { Awaited, Panel } from '../../parts/page.js';
import { Segments } from '../../parts/segments.js';

const MOST_GROUPS = 12;
const GROUPINGS: [Grouping, string][] = [
  ['agent', 'Agent'],
  ['project', 'Project'],
  ['user', 'Person'],
  ['type', 'Type'],
];

export function Breakdown(): JSX.Element {
  const [by, setBy] = useState<Grouping>('agent');
  const { data, problem } = useData<CostReport>(`costs?period=month&by=${by}`, aboutJobs);
  if (!data) return <Awaited problem={problem} />;
  const { groups, dearest, total_usd } = data;
  return (
    <div class="halves">
      <Panel
        title="This month"
        tools={<Segments<Grouping> label="Group by" options={GROUPINGS} value={by} onChange={setBy} />}
      >
        {groups.length === 0 && <p class="padded note">No agent has run this month.</p>}
        <ul class="rows">
          {groups.slice(0, MOST_GROUPS).map((group) => (
            <li key={`${group.platform} ${group.key}`} class="entry">
              <span>
                <strong>{group.name ?? group.key ?? 'Outside chat'}</strong>{' '}
                <span class="note">{[plural(group.runs, 'run'), unpricedOf(group)].filter(Boolean).join(' · ')}</span>
              </span>
              <span class="figure">{totalOf(group)}</span>
              {group.total_usd > 0 && (
                <progress class="meter good" aria-label="Share" value={group.total_usd / total_usd} />
              )}
            </li>
          ))}
          {groups.length > MOST_GROUPS && (
            <li class="entry note">And {groups.length - MOST_GROUPS} that spent less.</li>
          )}
        </ul>
      </Panel>
      <Panel title="Dearest jobs this month">
        {dearest.length === 0 && <p class="padded note">No job has a cost yet.</p>}
        <ul class="rows">
          {dearest.map((job) => (
            <li key={job.id}>
              <a class="entry" href={jobLink(job.id)}>
                <span class="job-title">{job.prompt}</span>
                <span class="figure">{costOf({ ...job, tokens: null })}</span>
                <span class="note">
                  <span class="id">{job.id.slice(-6)}</span> · {job.agent}
                </span>
              </a>
            </li>
          ))}
        </ul>
      </Panel>
    </div>
  );
}
