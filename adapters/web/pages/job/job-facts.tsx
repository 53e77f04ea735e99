import type { ComponentChildren, JSX } from 'preact';
import { countTokens } from '../../../../src/agents/tokens.js';
import { formatTokens } from '../../../../src/costs/format.js';
import type { JobDetail } from '../../../../src/outside/dashboard/jobs.js';
import { JobLink } from '../../parts/message.js';
import { costOf } from '../../parts/money.js';
import { Panel } from '../../parts/page.js';
import { Moment } from '../../parts/time.js';
import { RunningTime } from '../jobs/job-list.js';

export function JobFacts({ job }: { job: JobDetail }): JSX.Element {
  const moment = (at: string | null): ComponentChildren => at && <Moment at={at} />;
  const link = (id: string | null): ComponentChildren => id && <JobLink id={id} />;
  const time = (job.working_since ?? job.duration_ms) !== null && <RunningTime job={job} />;
  const facts = Object.entries({
    Cost: costOf(job),
    'Running time': time,
    Turns: job.turns,
    Usage: job.tokens && countTokens(job.tokens) > 0 && formatTokens(countTokens(job.tokens)),
    Agent: job.agent,
    Model: job.model,
    Project: job.project,
    Type: job.type,
    Permissions: job.agent && job.permissions,
    Source: job.trigger_type,
    'Asked by': job.asked_by,
    Worker: job.worker,
    Attempts: job.attempts > 1 && job.attempts,
    'Exit code': job.exit_code,
    Schedule: job.schedule && <a href="#/schedules">{job.schedule}</a>,
    Task: job.task_id && <a href={`#/jobs?task_id=${encodeURIComponent(job.task_id)}`}>{job.task_id}</a>,
    Follows: link(job.parent_id),
    'Forked from': link(job.forked_from),
    Created: moment(job.created_at),
    Started: moment(job.started_at),
    Ended: moment(job.completed_at),
  }).filter(([, value]) => value);
  return (
    <Panel title="Details">
      <dl class="facts padded">
        {facts.map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </Panel>
  );
}
