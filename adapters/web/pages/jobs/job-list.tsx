import type { JSX } from 'preact';
import { formatDuration } from '../../../../src/durations.js';
import type { JobRow } from '../../../../src/outside/dashboard/jobs.js';
import { jobLink } from '../../data/place.js';
import { costOf } from '../../parts/money.js';
import { JobBadge } from '../../parts/status.js';
import { Elapsed, Relative } from '../../parts/time.js';

export function JobList({ rows }: { rows: JobRow[] }): JSX.Element {
  return (
    <ul class="rows">
      {rows.map((job) => (
        <li key={job.id}>
          <a class="job-row" href={jobLink(job.id)}>
            <JobBadge job={job} />
            <span class="job-title">{job.title}</span>
            <span class="job-about note">
              <span class="id">{job.id.slice(-6)}</span> · {job.agent ?? job.type} · {job.project} · via{' '}
              {job.trigger_type}
            </span>
            <span class="job-time figure note">
              <RunningTime job={job} />
            </span>
            <span class="job-cost figure">{costOf(job)}</span>
            <span class="job-when figure note">
              <Relative at={dueAt(job) ?? job.created_at} />
            </span>
          </a>
        </li>
      ))}
    </ul>
  );
}

/** When a waiting job goes on. */
export const dueAt = (job: JobRow): string | null => (job.status === 'scheduled' ? job.scheduled_at : job.retry_at);

export function RunningTime({ job: { working_since, duration_ms } }: { job: JobRow }): JSX.Element | null {
  if (working_since !== null) return <Elapsed since={working_since} />;
  return duration_ms === null ? null : <span>{formatDuration(duration_ms)}</span>;
}
