import { z } from 'zod';
import type { AgentQuota } from '../../src/chat/commands/quota.js';
import { type CostReport, GROUPINGS, PERIODS } from '../../src/costs/report.js';
import { jobSchema } from '../../src/outside/job-schema.js';
import type { PublicSchedule } from '../../src/schedules/list.js';
import type { WorkerStatus } from '../../src/workers/list.js';

const text = z.string().nullable();
const time = jobSchema.shape.created_at;

const spend = z.object({
  total_usd: z.number().describe('With the estimated and the notional dollars, and without the unpriced tokens.'),
  estimated_usd: z.number(),
  notional_usd: z.number(),
  unpriced_tokens: z.number(),
  runs: z.number(),
  tokens: jobSchema.shape.tokens.unwrap(),
});

const costs = spend.extend({
  period: z.enum(PERIODS),
  by: z.enum(GROUPINGS),
  timezone: z.string(),
  from: time,
  to: time,
  previous: spend.describe('The whole period before.'),
  cache_hit_rate: z.number().nullable(),
  groups: z.array(
    spend.extend({
      key: text,
      name: text.describe("A person's, where it is known."),
      platform: text,
      private: z.boolean(),
    }),
  ),
  dearest: z.array(jobSchema.pick({ id: true, agent: true, prompt: true, cost_usd: true, cost_estimated: true })),
}) satisfies z.ZodType<CostReport>;

const quota = z.object({
  name: z.string(),
  account: z.string().optional().describe('With workers, the machine or the shared account that this is about.'),
  available: z.boolean().describe('False while the whole account is on hold.'),
  holds: z.array(
    z.object({
      model: text.describe('Null for the whole account.'),
      since: time,
      until: time,
      reset_stated: z.boolean().describe('If not, until is only when Errand checks back.'),
    }),
  ),
  last_reset_at: time.nullable(),
  windows: z.array(
    z.object({ name: z.string(), used: z.number().nullable().describe('From 0 to 1.'), reset_at: time.nullable() }),
  ),
}) satisfies z.ZodType<AgentQuota>;

const schedule = z.object({
  id: z.string(),
  rule: z.string(),
  rule_in_words: text,
  zone: z.string(),
  request: z.string(),
  owner: text,
  configured: z.boolean().describe('It comes from errand.yaml.'),
  paused: z.boolean(),
  paused_reason: z.enum(['requested', 'failures', 'access']).nullable(),
  problem: text.describe('Why a configured schedule cannot run.'),
  failures: z.number().describe('In a row.'),
  next_run_at: time.nullable(),
  last_run_at: time.nullable(),
  last_job_id: text,
  last_status: jobSchema.shape.status.nullable(),
  created_at: time,
}) satisfies z.ZodType<PublicSchedule>;

const worker = z.object({
  name: z.string(),
  agents: z.array(z.string()),
  projects: z.array(z.string()),
  commands: z.array(z.string()),
  running: z.number(),
  concurrency: z.number(),
  online: z.boolean(),
  draining: z.boolean().describe('It is finishing its jobs before it stops, and takes no more.'),
  last_seen_at: time,
}) satisfies z.ZodType<WorkerStatus>;

export const REPLY_SCHEMAS = {
  Job: jobSchema,
  JobPage: z.object({
    jobs: z.array(jobSchema),
    next: z.string().nullable().describe('The cursor of the page after; null on the last.'),
  }),
  CommandReply: z.object({
    text: z.string().describe('The reply as chat would show it, in plain text.'),
    job: jobSchema.optional().describe('The job that the command made or acted on.'),
    data: z.unknown().optional().describe('The same as the text, for a program.'),
    file: z.object({ name: z.string(), content: z.string() }).optional(),
  }),
  Costs: costs,
  Quota: z.object({ agents: z.array(quota) }),
  Schedules: z.object({ schedules: z.array(schedule) }),
  Workers: z.object({ workers: z.array(worker) }),
  HookReply: z.union([
    z.object({ id: z.string(), status: jobSchema.shape.status, repeated: z.boolean() }),
    z.object({ ignored: z.string().describe('Why no job was started.') }),
  ]),
  Health: z.object({
    status: z.enum(['ok', 'degraded']),
    connections: z.record(
      z.string(),
      z.object({ state: z.enum(['connected', 'connecting', 'failed']), detail: z.string().optional() }),
    ),
  }),
  Error: z.object({ error: z.object({ code: z.string(), message: z.string() }) }),
};

export type ReplySchemaName = keyof typeof REPLY_SCHEMAS;
