import type { JSX } from 'preact';
import type { AgentQuota } from '../../../src/chat/commands/quota.js';
import type { FormChoices } from '../../../src/outside/dashboard/form-choices.js';
import type { News } from '../../../src/outside/dashboard/news.js';
import { useCell } from '../data/cell.js';
import { aboutEverything, news } from '../data/news.js';
import { useData } from '../data/use-data.js';
import { InstallHint } from '../parts/install-hint.js';
import { Awaited, Empty, Meter, Page, Panel } from '../parts/page.js';
import { Badge } from '../parts/status.js';
import { Countdown, Moment, Relative } from '../parts/time.js';
import { Workers } from './workers.js';

export function AgentsPage(): JSX.Element {
  const latest = useCell(news);
  return (
    <Page title="Agents" lead="Who can take work now, and how Errand's connections stand.">
      {latest ? (
        <>
          {latest.agents.length === 0 ? (
            <NoAgents />
          ) : (
            <div class="panel">
              <ul class="rows">
                {latest.agents
                  .toSorted((a, b) => a.name.localeCompare(b.name))
                  .map((agent) => (
                    <Agent key={agent.name} {...agent} />
                  ))}
              </ul>
            </div>
          )}
          <div class="halves">
            <Workers workers={latest.workers} />
            <Connections connections={latest.connections} />
          </div>
        </>
      ) : (
        <Awaited problem={null} />
      )}
    </Page>
  );
}

function NoAgents(): JSX.Element {
  const choices = useData<FormChoices>('web/choices', aboutEverything).data;
  return (
    <div class="panel">
      <Empty icon="agents" title="No agent on this machine">
        {choices?.agent_hint && <InstallHint hint={choices.agent_hint} />}
      </Empty>
    </div>
  );
}

function Agent({ name, available, holds, windows, last_reset_at }: AgentQuota): JSX.Element {
  return (
    <li class="agent">
      <header>
        <h2>{name}</h2>
        <Badge tone={available ? 'good' : 'warn'} icon={available ? 'done' : 'rate_limited'}>
          {available ? 'Available' : 'On hold'}
        </Badge>
      </header>
      <div class="limits">
        {holds.map(({ model, until, reset_stated }) => (
          <div key={model}>
            <Countdown at={until} />
            <p class="note">
              {model ?? 'The account'} has reached a usage limit. {reset_stated ? 'It resets' : 'Errand checks again'}{' '}
              <Moment at={until} />.
            </p>
          </div>
        ))}
        {windows.map(({ name: window, used, reset_at }) => (
          <div key={window} class="window">
            <span>{window.replaceAll('_', ' ')} window</span>
            <span class="note figure">
              {used !== null && `${Math.round(used * 100)}%`}
              {used !== null && reset_at && ' · '}
              {reset_at && (
                <>
                  resets <Relative at={reset_at} />
                </>
              )}
            </span>
            {used !== null && <Meter share={used} label={`${window} used`} />}
          </div>
        ))}
        {holds.length + windows.length === 0 && (
          <p class="note">
            {last_reset_at ? (
              <>
                Its last limit reset <Moment at={last_reset_at} />.
              </>
            ) : (
              'It has reported no usage limit.'
            )}
          </p>
        )}
      </div>
    </li>
  );
}

const STATES = {
  connected: { tone: 'good', icon: 'done', children: 'Connected' },
  connecting: { tone: 'warn', icon: 'running', children: 'Connecting' },
  failed: { tone: 'bad', icon: 'failed', children: 'Failed' },
} as const;

function Connections({ connections }: Pick<News, 'connections'>): JSX.Element {
  return (
    <Panel title="Connections">
      {connections.length === 0 && (
        <p class="padded note">
          No chat platform is set up. Run <code>errand init</code> to connect Slack or Discord.
        </p>
      )}
      <ul class="rows">
        {connections.map((connection) => (
          <li key={connection.platform} class="entry">
            <strong class="capital">{connection.platform}</strong>
            <Badge {...STATES[connection.state]} />
            {'detail' in connection && <span class="note">{connection.detail}</span>}
          </li>
        ))}
      </ul>
    </Panel>
  );
}
