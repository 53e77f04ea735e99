import type { Reply } from '../chat/command.js';
import { plainText } from '../chat/plain-text.js';
import type { Core } from '../core.js';
import type { Job } from '../jobs/job.js';
import { type JobRecord, publicJob } from '../jobs/record.js';
import { isFinal } from '../jobs/status.js';
import { carryOut, contentOf } from './carry-out.js';
import { type CommandLine, readCommandLine } from './command-line-reading.js';

export interface CommandLineReply {
  text: string;
  /** Nothing was done. The same line would do with a prompt from standard input. */
  lacksPrompt?: true;
  /** The job that the command made or acted on. */
  job?: Job;
  /** That job, or else the one that the command shows. */
  about?: Job;
  data?: unknown;
  /** A patch need not be UTF-8. */
  file?: { name: string; base64: string };
}

export async function runCommandLine(core: Core, line: CommandLine): Promise<CommandLineReply> {
  const { config, mask } = core;
  const now = core.clock.now();
  const reading = readCommandLine(line, config, now);
  if (reading.kind === 'lacks_prompt') return { text: reading.hint, lacksPrompt: true };

  const typed = [...line.words.slice(line.words[0] === 'ask' ? 1 : 0), ...line.literal, line.input ?? ''].join(' ');
  const reply = carryOut(core, reading, typed.trim());
  const about = reply.job ?? jobShown(core, reply);
  const unconfirmed = about?.state.unconfirmed && !isFinal(about.status);
  const remedy = unconfirmed ? `\nTo confirm it from here: errand confirm ${about.id}` : '';
  return {
    text: plainText(reply.message, { now, zone: config.timezone }) + remedy,
    job: reply.job && publicJob(reply.job, mask),
    about: about ? publicJob(about, mask) : undefined,
    data: reply.data,
    file: reply.file && {
      name: reply.file.name,
      base64: (await contentOf(core, reply.file)).toString('base64'),
    },
  };
}

function jobShown({ store }: Core, { data }: Reply): JobRecord | null {
  const id = typeof data === 'object' && data !== null && 'id' in data ? data.id : null;
  return typeof id === 'string' && id.startsWith('job-') ? store.jobs.find(id) : null;
}
