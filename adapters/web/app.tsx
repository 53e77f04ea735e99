import type { JSX } from 'preact';
import { key } from './data/api.js';
import { useCell } from './data/cell.js';
import { type Place, place } from './data/place.js';
import { AgentsPage } from './pages/agents.js';
import { JobPage } from './pages/job/job-page.js';
import { JobsPage } from './pages/jobs/jobs-page.js';
import { NewJobPage } from './pages/new-job/new-job-page.js';
import { SchedulesPage } from './pages/schedules.js';
import { SignInPage } from './pages/sign-in.js';
import { SpendPage } from './pages/spend/spend-page.js';
import { Empty, Page } from './parts/page.js';
import { Shell } from './parts/shell.js';

export function App(): JSX.Element {
  const here = useCell(place);
  return useCell(key) === null ? <SignInPage /> : <Shell section={here.section}>{pageAt(here)}</Shell>;
}

function pageAt({ section, id, query }: Place): JSX.Element {
  switch (section) {
    case 'jobs':
      return id === null ? <JobsPage query={query} /> : <JobPage key={id} id={id} />;
    case 'new':
      return <NewJobPage repeats={query.has('repeat')} />;
    case 'schedules':
      return <SchedulesPage />;
    case 'spend':
      return <SpendPage />;
    case 'agents':
      return <AgentsPage />;
    default:
      return (
        <Page title="Not found">
          <Empty icon="search" title="There is no such page">
            <a href="#/jobs">Go to the jobs</a>
          </Empty>
        </Page>
      );
  }
}
