import type { JSX } from 'preact';
import { useContext, useLayoutEffect } from 'preact/hooks';
import type { JobRows } from '../../../../src/outside/dashboard/jobs.js';
import { aboutJobs } from '../../data/news.js';
import { useData } from '../../data/use-data.js';
import { Icon } from '../../parts/icon.js';
import { Awaited, Empty, Page, Panel } from '../../parts/page.js';
import { OverviewContext } from '../../parts/shell.js';
import { Filters, listLink, StatusTabs } from './filters.js';
import { JobList } from './job-list.js';

const MOST_WAITING_SHOWN = 10;

/** For each page that has been turned to, the one before it. A cursor itself only leads on. */
const newerPages = new Map<string, string>();

export function JobsPage({ query }: { query: URLSearchParams }): JSX.Element {
  const overview = useContext(OverviewContext);
  const { data, problem } = useData<JobRows>(`web/jobs?${query}`, aboutJobs);
  const waiting = overview?.needing_person.slice(0, MOST_WAITING_SHOWN) ?? [];
  useLayoutEffect(() => {
    scrollTo(0, 0);
  }, [query.get('cursor')]);
  return (
    <Page title="Jobs">
      {waiting.length > 0 && (
        <div class="attention">
          <Panel title="Waiting for a person">
            <JobList rows={waiting} />
          </Panel>
        </div>
      )}
      <section class="panel" aria-label="Job list">
        <StatusTabs query={query} counts={overview?.counts} />
        <Filters query={query} />
        {!data && <Awaited problem={problem} />}
        {data && (data.rows.length > 0 ? <JobList rows={data.rows} /> : <NoJobs isFiltered={query.size > 0} />)}
      </section>
      {data && <Pager query={query} next={data.next} />}
    </Page>
  );
}

function NoJobs({ isFiltered }: { isFiltered: boolean }): JSX.Element {
  return isFiltered ? (
    <Empty icon="search" title="No job matches">
      <p>Try fewer words, or another status.</p>
      <a class="button" href="#/jobs">
        Clear the filters
      </a>
    </Empty>
  ) : (
    <Empty icon="jobs" title="No jobs yet">
      <p>Mention Errand in chat, or start a job here. Each one appears in this list as it is accepted.</p>
      <a class="button primary" href="#/new">
        Start the first job
      </a>
    </Empty>
  );
}

function Pager({ query, next }: { query: URLSearchParams; next: string | null }): JSX.Element {
  const cursor = query.get('cursor');
  const here = listLink(query, 'cursor', cursor ?? '');
  const older = next === null || next === cursor ? null : listLink(query, 'cursor', next);
  const newer = newerPages.get(here);
  return (
    <nav class="pager" aria-label="Pages of the list">
      {cursor !== null && (
        <a class="button" href={newer ?? listLink(query, 'cursor', '')}>
          <Icon name="back" />
          {newer ? 'Newer' : 'Newest'}
        </a>
      )}
      {older && (
        <a class="button" href={older} onClick={() => newerPages.set(older, here)}>
          Older
          <Icon name="forward" />
        </a>
      )}
    </nav>
  );
}
