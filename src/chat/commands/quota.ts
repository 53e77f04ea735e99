import type { Agent } from '../../config/config.js';
import type { Core } from '../../core.js';
import { howToGetAnAgent, installedAgents } from '../../jobs/resolve/agents.js';
import type { Hold } from '../../store/holds.js';
import { type Block, bold, line, note, type Span, say, time } from '../message.js';
import { holdSpans } from '../views/notices.js';
import { bareCommand } from './shapes.js';

export const quota = bareCommand('quota', "Show each agent's usage limits", (core) => {
  const holds = core.store.holds.all();
  const agents = installedAgents(core.config);
  if (agents.length === 0) return { message: say(howToGetAnAgent(core.config)) };
  const blocks = agents.flatMap((agent) =>
    quotaOf(
      core,
      agent,
      holds.filter((hold) => hold.agent === agent.name),
    ),
  );
  return { message: { blocks } };
});

function quotaOf({ clock, store }: Core, agent: Agent, holds: Hold[]): Block[] {
  const now = clock.now();
  const inForce = holds.filter((hold) => !hold.lifted && hold.until > now);
  const resets = holds.filter((hold) => hold.stated && hold.until <= now).map((hold) => hold.until);
  const lastReset: Span[] = resets.length > 0 ? [' Its last limit reset ', time(Math.max(...resets)), '.'] : [];
  const standing =
    inForce.length > 0
      ? inForce.map((hold) => line('⏸️ ', ...holdSpans(hold)))
      : [line('✅ ', bold(agent.name), ' is available.', ...lastReset)];
  const windows = store.holds
    .windows(agent.name)
    .filter(({ resetAt }) => resetAt === null || resetAt > now)
    .map(({ name, used, resetAt }) =>
      note(
        `${name.replaceAll('_', ' ')} window`,
        ...(used === null ? [] : [` · ${Math.round(used * 100)}% used`]),
        ...(resetAt === null ? [] : [' · resets ', time(resetAt)]),
      ),
    );
  return [...standing, ...windows];
}
