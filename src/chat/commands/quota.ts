import type { Core } from '../../core.js';
import type { QuotaWindow } from '../../executor/attempt.js';
import { iso } from '../../jobs/job.js';
import { howToGetAnAgent, installedAgents } from '../../jobs/resolve/agents.js';
import type { Hold } from '../../store/holds.js';
import { type Block, bold, line, note, type Span, say, time } from '../message.js';
import { holdSpans } from '../views/notices.js';
import { bareCommand } from './shapes.js';

interface Standing {
  agent: string;
  /** Those in force. */
  holds: Hold[];
  lastReset: number | null;
  windows: QuotaWindow[];
}

/** An agent's standing as programs see it. Times are ISO 8601 in UTC. */
export interface AgentQuota {
  name: string;
  /** False while the whole account is on hold. A hold on one model leaves the others available. */
  available: boolean;
  holds: { model: string | null; since: string; until: string; reset_stated: boolean }[];
  last_reset_at: string | null;
  windows: { name: string; used: number | null; reset_at: string | null }[];
}

export const quota = bareCommand('quota', "Show each agent's usage limits", (core) => {
  const all = standings(core);
  const message = all.length === 0 ? say(howToGetAnAgent(core.config)) : { blocks: all.flatMap(blocksOf) };
  return { message, data: { agents: all.map(publicQuota) } };
});

export const agentQuotas = (core: Core): AgentQuota[] => standings(core).map(publicQuota);

function standings({ clock, store, config }: Core): Standing[] {
  const now = clock.now();
  const all = store.holds.all();
  return installedAgents(config).map(({ name }) => {
    const holds = all.filter((hold) => hold.agent === name);
    const resets = holds.filter((hold) => hold.stated && hold.until <= now).map((hold) => hold.until);
    return {
      agent: name,
      holds: holds.filter((hold) => !hold.lifted && hold.until > now),
      lastReset: resets.length > 0 ? Math.max(...resets) : null,
      windows: store.holds.windows(name).filter(({ resetAt }) => resetAt === null || resetAt > now),
    };
  });
}

function publicQuota({ agent, holds, lastReset, windows }: Standing): AgentQuota {
  return {
    name: agent,
    available: holds.every(({ model }) => model !== null),
    holds: holds.map((hold) => ({
      model: hold.model,
      since: iso(hold.since),
      until: iso(hold.until),
      reset_stated: hold.stated,
    })),
    last_reset_at: lastReset === null ? null : iso(lastReset),
    windows: windows.map(({ name, used, resetAt }) => ({
      name,
      used,
      reset_at: resetAt === null ? null : iso(resetAt),
    })),
  };
}

function blocksOf({ agent, holds, lastReset, windows }: Standing): Block[] {
  const reset: Span[] = lastReset === null ? [] : [' Its last limit reset ', time(lastReset), '.'];
  const standing =
    holds.length > 0
      ? holds.map((hold) => line('⏸️ ', ...holdSpans(hold)))
      : [line('✅ ', bold(agent), ' is available.', ...reset)];
  const use = windows.map(({ name, used, resetAt }) =>
    note(
      `${name.replaceAll('_', ' ')} window`,
      ...(used === null ? [] : [` · ${Math.round(used * 100)}% used`]),
      ...(resetAt === null ? [] : [' · resets ', time(resetAt)]),
    ),
  );
  return [...standing, ...use];
}
