import type { Caps } from '../config/config.js';
import type { Core } from '../core.js';
import type { JobRecord } from '../jobs/record.js';
import { stretchAt } from './periods.js';

/** A budget that renews, and what has been spent of it. */
export interface Standing {
  scope: 'all' | 'user' | 'project' | 'channel';
  /** The person, project or channel. Empty for `all`. */
  key: string;
  term: keyof Caps;
  capUsd: number;
  spentUsd: number;
  renewsAt: number;
}

const TERMS = [
  ['daily', 'today'],
  ['monthly', 'month'],
] as const;

/** Every daily and monthly budget that the job counts towards. The store is read only for those that are set. */
export function standingsOf(core: Core, job: JobRecord): Standing[] {
  const { budgets, timezone } = core.config;
  const scopes: [Standing['scope'], string | null, Caps, Record<string, Caps>][] = [
    ['all', '', budgets.overall, {}],
    ['user', job.user, budgets.perUser, budgets.users],
    ['project', job.project, budgets.perProject, budgets.projects],
    ['channel', budgetedChannelOf(core, job), budgets.perChannel, budgets.channels],
  ];
  const now = core.clock.now();
  return scopes.flatMap(([scope, key, general, overrides]) =>
    TERMS.flatMap(([term, period]) => {
      if (key === null) return [];
      const capUsd = overrides[key]?.[term] ?? general[term];
      if (capUsd === null) return [];
      const stretch = stretchAt(period, now, timezone);
      const spentUsd = core.store.ledger.spentBy(scope, key, stretch);
      return { scope, key, term, capUsd, spentUsd, renewsAt: stretch.to };
    }),
  );
}

/** A job from outside chat has a thread in the home channel, but was not asked for there. */
function budgetedChannelOf({ config, store }: Core, { thread_id, audience }: JobRecord): string | null {
  const { perChannel, channels } = config.budgets;
  const anySet = perChannel.daily !== null || perChannel.monthly !== null || Object.keys(channels).length > 0;
  return anySet && thread_id !== null && audience !== null ? store.threads.require(thread_id).channel : null;
}
