import type { Config } from '../../config/config.js';
import type { Core } from '../../core.js';
import { STATUSES, TRIGGER_TYPES } from '../../jobs/job.js';
import { publicJob } from '../../jobs/record.js';
import { statusNamed } from '../../jobs/status.js';
import type { JobFilter } from '../../store/job-filter.js';
import type { Caller, ChatCommand, Reply } from '../command.js';
import { note, say } from '../message.js';
import { listEntry } from '../views/job-parts.js';
import { isSlight, wordsOf } from '../words.js';

type Filters = Partial<JobFilter> & { mine?: boolean };

const DEFAULT_LIMIT = 10;
const MAX_LIMIT = 50;
const FILTER_HELP = `Filter by a status (${STATUSES.join(', ')}), an agent, a project, a type, "mine", task=… or a number of jobs.`;

export const jobs: ChatCommand = {
  name: 'jobs',
  summary: 'List recent jobs',
  arguments: [{ name: 'filters', description: 'Such as: failed, mine, claude, 20', kind: 'text', required: false }],
  options: [],
  read(rest, { config, options }) {
    const words = wordsOf(rest.replace(/(?:--|[—–])(\w+)[= ]+/g, '$1='));
    if (!words) return null;
    const pairs = Object.entries({ agent: options.agent, project: options.project, task: options.taskId });
    const terms = [...words, ...pairs.flatMap(([key, value]) => (value ? `${key}=${value}` : []))];
    const filters: Filters = {};
    for (const term of terms) {
      const filter = readFilter(term, config);
      if (!filter) {
        const slip = isSlight(words) || term.includes('=');
        return slip
          ? { kind: 'near_miss', hint: `"${term}" is not a filter that matches anything. ${FILTER_HELP}` }
          : null;
      }
      Object.assign(filters, filter);
    }
    return { kind: 'action', run: (core, caller) => listJobs(core, caller, filters) };
  },
};

export function listJobs(core: Core, caller: Caller, { mine, limit = DEFAULT_LIMIT, ...filter }: Filters): Reply {
  const user = (mine && caller.actor.user) || undefined;
  const { jobs: found, next } = core.store.jobs.page({
    ...filter,
    user,
    audiences: caller.audiences ?? undefined,
    limit,
  });
  const data = { jobs: found.map((job) => publicJob(job, core.mask)) };
  if (found.length === 0) {
    const filtered = mine || Object.keys(filter).length > 0;
    return { data, message: say(filtered ? 'No job matches.' : 'No jobs yet. Send "help" to see how to start one.') };
  }
  const more = next === null ? [] : [note(`There are older ones. ${FILTER_HELP}`)];
  return { data, message: { blocks: [...found.map((job) => listEntry(job, core.mask)), ...more] } };
}

/** `key=value`, or a value by itself where it is clear what it is. */
function readFilter(term: string, config: Config): Filters | null {
  const [, key, typed = term] = /^(\w+)=(.+)$/.exec(term) ?? [];
  const value = typed.toLowerCase();
  const status = value === 'queued' ? 'pending' : statusNamed(value);
  const trigger_type = TRIGGER_TYPES.find((trigger) => trigger === value);
  const readings: Record<string, Filters | false> = {
    status: status !== null && { status },
    user: ['mine', 'me'].includes(value) && { mine: true },
    agent: value in config.agents && { agent: value },
    project: value in config.projects && { project: value },
    type: (value === 'command' || value in config.types) && { type: value },
    trigger_type: trigger_type !== undefined && { trigger_type },
    limit: /^[1-9]\d*$/.test(value) && { limit: Math.min(Number(value), MAX_LIMIT) },
    task: key !== undefined && { task_id: typed },
  };
  const [, filter] =
    Object.entries(readings).find(([name, fits]) => fits && name === (key?.toLowerCase() ?? name)) ?? [];
  return filter || null;
}
