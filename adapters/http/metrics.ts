import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import { agentQuotas } from '../../src/chat/commands/quota.js';
import { STATUSES } from '../../src/jobs/job.js';
import type { Api } from './route.js';
import type { Tally } from './routes/metrics.js';

type Sample = [labels: Record<string, string>, value: number];

/** Every value is read at the scrape. */
export function createRegistry({ core, connections }: Api, tallies: Map<string, Tally>): Registry {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });

  const gauge = (name: string, help: string, label: string, read: () => Sample[]): Gauge =>
    new Gauge({
      name,
      help,
      labelNames: [label],
      registers: [registry],
      collect() {
        this.reset();
        for (const [labels, value] of read()) this.set(labels, value);
      },
    });
  gauge('errand_jobs', 'Stored jobs.', 'status', () => {
    const counts = core.store.jobs.countByStatus();
    return STATUSES.map((status) => [{ status }, counts.find((row) => row.status === status)?.count ?? 0]);
  });
  gauge('errand_connection_up', '1 while the platform, or Redis, is connected.', 'platform', () =>
    connections().map(([platform, { state }]) => [{ platform }, Number(state === 'connected')]),
  );
  gauge('errand_agent_available', '0 while a usage limit holds the whole agent, on every account.', 'agent', () => {
    const accounts = agentQuotas(core);
    return accounts.map(({ name }) => [
      { agent: name },
      Number(accounts.some((each) => each.name === name && each.available)),
    ]);
  });

  const counter = (name: string, help: string, field: 'jobs' | 'seconds' | 'usd'): Counter =>
    new Counter({
      name,
      help,
      labelNames: ['status', 'exit_reason', 'agent'],
      registers: [registry],
      collect() {
        this.reset();
        for (const tally of tallies.values()) this.inc(tally.labels, tally[field]);
      },
    });
  counter('errand_jobs_finished_total', 'Jobs that have ended.', 'jobs');
  counter('errand_job_seconds_total', 'Their running time.', 'seconds');
  counter('errand_job_cost_usd_total', 'What they cost, in US dollars.', 'usd');
  return registry;
}
