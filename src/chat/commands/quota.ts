import type { Core } from '../../core.js';
import type { QuotaWindow } from '../../executor/attempt.js';
import { iso } from '../../jobs/job.js';
import { howToGetAnAgent } from '../../jobs/resolve/agents.js';
import type { Hold } from '../../store/holds.js';
import { type Account, openAccounts } from '../../workers/machines.js';
import { type Block, bold, line, note, type Span, say, time } from '../message.js';
import { accountLabel, holdSpans } from '../views/notices.js';
import { bareCommand } from './shapes.js';

interface Standing extends Account {
  /** Those in force. */
  holds: Hold[];
  lastReset: number | null;
  windows: QuotaWindow[];
}

/** An agent's standing as programs see it. Times are ISO 8601 in UTC. */
export interface AgentQuota {
  name: string;
  /** A worker's name, or the name that several machines give a login. Left out for the bot's own. */
  account?: string;
  /** False while the whole account is on hold. A hold on one model leaves the others available. */
  available: boolean;
  holds: { model: string | null; since: string; until: string; reset_stated: boolean }[];
  last_reset_at: string | null;
  windows: { name: string; used: number | null; reset_at: string | null }[];
}

export const quota = bareCommand('quota', "Show each agent's usage limits", (core) => {
  const all = standings(core);
  const none =
    core.config.redisUrl === null
      ? howToGetAnAgent(core.config)
      : 'No machine with an agent is online. "workers" lists them.';
  const message = all.length === 0 ? say(none) : { blocks: all.flatMap(blocksOf) };
  return { message, data: { agents: all.map(publicQuota) } };
});

export const agentQuotas = (core: Core): AgentQuota[] => standings(core).map(publicQuota);

function standings(core: Core): Standing[] {
  const { clock, store } = core;
  const now = clock.now();
  const all = store.holds.all();
  return openAccounts(core).map(({ agent, account }) => {
    const holds = all.filter((hold) => hold.agent === agent && hold.account === account);
    const resets = holds.filter((hold) => hold.stated && hold.until <= now).map((hold) => hold.until);
    return {
      agent,
      account,
      holds: holds.filter((hold) => !hold.lifted && hold.until > now),
      lastReset: resets.length > 0 ? Math.max(...resets) : null,
      windows: store.holds.windows(agent, account).filter(({ resetAt }) => resetAt === null || resetAt > now),
    };
  });
}

function publicQuota({ agent, account, holds, lastReset, windows }: Standing): AgentQuota {
  return {
    name: agent,
    ...(account !== null && { account }),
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

function blocksOf({ agent, account, holds, lastReset, windows }: Standing): Block[] {
  const reset: Span[] = lastReset === null ? [] : [' Its last limit reset ', time(lastReset), '.'];
  const standing =
    holds.length > 0
      ? holds.map((hold) => line('⏸️ ', ...holdSpans(hold)))
      : [line('✅ ', bold(agent), `${accountLabel(account)} is available.`, ...reset)];
  const use = windows.map(({ name, used, resetAt }) =>
    note(
      `${name.replaceAll('_', ' ')} window`,
      ...(used === null ? [] : [` · ${Math.round(used * 100)}% used`]),
      ...(resetAt === null ? [] : [' · resets ', time(resetAt)]),
    ),
  );
  return [...standing, ...use];
}
