import type { Registry } from 'prom-client';
import type { Core } from '../../../src/core.js';
import type { Job } from '../../../src/jobs/job.js';
import { type RouteGroup, route } from '../route.js';

/** The jobs that ended alike. */
export interface Tally {
  labels: { status: string; exit_reason: string; agent: string };
  jobs: number;
  seconds: number;
  usd: number;
}

export const metricsRoutes: RouteGroup = (api) => {
  const tallies = tallyEndings(api.core);
  let registry: Promise<Registry> | undefined;
  return [
    route(
      {
        method: 'GET',
        path: '/metrics',
        name: 'getMetrics',
        summary: 'Metrics for Prometheus',
        replies: { 200: { description: "In Prometheus's text format.", mediaType: 'text/plain' } },
      },
      async ({ c }) => {
        registry ??= import('../metrics.js').then(({ createRegistry }) => createRegistry(api, tallies));
        const ready = await registry;
        return c.body(await ready.metrics(), 200, { 'Content-Type': ready.contentType });
      },
    ),
  ];
};

/** Counts from the start, in plain numbers, so that a bot which nobody scrapes never loads the metrics library. */
function tallyEndings({ events }: Core): Map<string, Tally> {
  const tallies = new Map<string, Tally>();
  const count = ({ status, exit_reason, agent, duration_ms, cost_usd }: Job): void => {
    const labels = { status, exit_reason: exit_reason ?? '', agent: agent ?? '' };
    const key = Object.values(labels).join(' ');
    const tally = tallies.get(key) ?? { labels, jobs: 0, seconds: 0, usd: 0 };
    tally.jobs += 1;
    tally.seconds += (duration_ms ?? 0) / 1_000;
    tally.usd += cost_usd ?? 0;
    tallies.set(key, tally);
  };
  for (const ending of ['job:completed', 'job:failed', 'job:cancelled'] as const) events.on(ending, count);
  return tallies;
}
