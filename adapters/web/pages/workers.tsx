import type { JSX } from 'preact';
import type { WorkerStatus } from '../../../src/workers/list.js';
import { Panel } from '../parts/page.js';
import { Badge } from '../parts/status.js';
import { Relative } from '../parts/time.js';

const STATES = {
  online: { tone: 'good', icon: 'done', children: 'Online' },
  draining: { tone: 'warn', icon: 'rate_limited', children: 'Draining' },
  away: { tone: 'bad', icon: 'cancelled', children: 'Away' },
} as const;

export function Workers({ workers }: { workers: WorkerStatus[] }): JSX.Element {
  return (
    <Panel title="Workers">
      {workers.length === 0 && (
        <p class="padded note">
          None. To run jobs on other machines, set <code>REDIS_URL</code> and start <code>errand worker</code> there.
        </p>
      )}
      <ul class="rows">
        {workers.map(({ name, online, draining, agents, projects, running, concurrency, last_seen_at }) => (
          <li key={name} class="entry">
            <strong>{name}</strong>
            <Badge {...STATES[draining ? 'draining' : online ? 'online' : 'away']} />
            <span class="note">
              {agents.join(', ') || 'Scripts'} in {projects.join(', ') || 'no project'} · {running} of {concurrency}{' '}
              running · seen <Relative at={last_seen_at} />
            </span>
          </li>
        ))}
      </ul>
    </Panel>
  );
}
