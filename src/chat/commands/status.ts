import { openingOf } from '../../agents/open-session.js';
import type { Core } from '../../core.js';
import { type JobRecord, publicJob } from '../../jobs/record.js';
import { isFinal } from '../../jobs/status.js';
import type { Reply } from '../command.js';
import { type Block, note } from '../message.js';
import { cardOf } from '../views/card.js';
import { listJobs } from './jobs.js';
import { jobCommand } from './shapes.js';

export const status = jobCommand(
  'status',
  "Show a job's card; outside a thread, the recent jobs",
  showJob,
  (core, caller) => listJobs(core, caller, {}),
);

function showJob(core: Core, job: JobRecord): Reply {
  const card = cardOf(core, job);
  const data = publicJob(job, core.mask);
  const opening = openingOf(core.config, job);
  if (!opening) return { message: card, data };

  const command = core.mask(opening.command);
  // Two processes on one session lose a turn, or are refused.
  const when = isFinal(job.status) ? '' : ', once the job has ended';
  const variables = opening.alsoSet.length > 0 ? `, with ${opening.alsoSet.join(', ')} set as in errand.yaml` : '';
  const how: Block[] = [
    note(`To open its agent session in a terminal on the bot's machine${when}${variables}:`),
    { kind: 'code', text: command },
  ];
  return { message: { ...card, blocks: [...card.blocks, ...how] }, data: { ...data, open_command: command } };
}
