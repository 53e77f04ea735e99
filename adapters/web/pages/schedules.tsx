import type { JSX } from 'preact';
import type { ScheduleRow } from '../../../src/outside/dashboard/reports.js';
import { headline } from '../../../src/text.js';
import { aboutJobs } from '../data/news.js';
import { jobLink } from '../data/place.js';
import { useData } from '../data/use-data.js';
import { Buttons } from '../parts/buttons.js';
import { Icon } from '../parts/icon.js';
import { Awaited, Empty, Page } from '../parts/page.js';
import { Badge, TONES } from '../parts/status.js';
import { Moment, Relative } from '../parts/time.js';

export function SchedulesPage(): JSX.Element {
  const { data, problem } = useData<ScheduleRow[]>('web/schedules', (news) => news.schedules || aboutJobs(news));
  const create = (
    <a class="button" href="#/new?repeat">
      <Icon name="plus" />
      New schedule
    </a>
  );
  const lead = (
    <>
      Requests that run again and again. Those that run once are among the{' '}
      <a href="#/jobs?status=scheduled">scheduled jobs</a>.
    </>
  );
  return (
    <Page title="Schedules" lead={lead} actions={data?.length ? create : null}>
      <div class="panel">
        {!data && <Awaited problem={problem} />}
        {data?.length === 0 && (
          <Empty icon="schedules" title="No schedules yet">
            <p>
              Make one here, or write <code>every weekday at 9am triage the new issues</code> in chat.
            </p>
            {create}
          </Empty>
        )}
        <ul class="rows">
          {data?.map((schedule) => (
            <Schedule key={schedule.id} {...schedule} />
          ))}
        </ul>
      </div>
    </Page>
  );
}

function Schedule(schedule: ScheduleRow): JSX.Element {
  const { id, request, when, configured, problem, why_paused, next_run_at, last_run_at, last_job_id, last_status } =
    schedule;
  const title = headline(request, 200);
  const warning = { title: 'Delete this schedule?', text: `“${title}” will not run again. Its past jobs stay.` };
  return (
    <li class="schedule">
      <div>
        <h2>{title}</h2>
        <p class="note">
          {when} · <span class="id">{id}</span>
          {configured && ' · from errand.yaml'}
        </p>
        {problem && <p class="toned bad">It will not run: {problem}</p>}
      </div>
      <div class="schedule-runs">
        {why_paused && (
          <Badge tone="warn" icon="rate_limited">
            {why_paused.replace(/^p/, 'P')}
          </Badge>
        )}
        {next_run_at && (
          <p>
            Next <Relative at={next_run_at} />
            <span class="note">
              {' · '}
              <Moment at={next_run_at} />
            </span>
          </p>
        )}
        {last_run_at && last_job_id && last_status ? (
          <a class={`note last-run ${TONES[last_status]}`} href={jobLink(last_job_id)}>
            <Icon name={last_status} />
            Last run {last_status.replace('_', ' ')}, <Relative at={last_run_at} />
          </a>
        ) : (
          <p class="note">
            {last_run_at ? (
              <>
                Last run <Relative at={last_run_at} />
              </>
            ) : (
              'Has not run yet'
            )}
          </p>
        )}
      </div>
      <Buttons buttons={schedule.buttons} warning={warning} />
    </li>
  );
}
