import { formatUse } from '../../src/costs/format.js';
import type { Job, LogLine } from '../../src/jobs/job.js';
import { isFinal } from '../../src/jobs/status.js';
import type { Particulars } from '../../src/outside/command-line-ending.js';
import { headline } from '../../src/text.js';
import { isClientError } from '../client/client-error.js';
import { followJob } from '../client/follow.js';
import { callBot } from '../client/request.js';
import { exitCodeOf, print, printJson, remark } from './output.js';

const OUTAGE = 'Errand has stopped. Waiting for it to come back…';
// What a shell reports for a process that SIGINT or SIGPIPE ended.
const INTERRUPTED = 130;
const PIPE_CLOSED = 141;

/** `logs -f`. */
export async function followLog({ id }: Job, json: boolean): Promise<void> {
  for await (const happening of followJob(id)) {
    if (happening.kind === 'outage') remark(OUTAGE);
    if (happening.kind !== 'output') continue;
    const { line } = happening;
    await print(`${json ? JSON.stringify(line) : `${line.timestamp.slice(11, 19)} ${labelOf(line)}: ${line.text}`}\n`);
  }
}

/** `--wait`. A script's output is passed on as it comes. Of an agent, standard output gets the answer alone. */
export async function waitFor(first: Job, receipt: string, json: boolean): Promise<void> {
  const { id } = first;
  const isScript = first.type === 'command' && !json;
  const live = process.stderr.isTTY;
  // Until the job has ended, no way out may look like its success.
  process.exitCode = PIPE_CLOSED;
  process.once('SIGINT', () => {
    remark(`\nStopped waiting; the job goes on. "errand cancel ${id}" stops it.`);
    process.exit(INTERRUPTED);
  });
  if (!isFinal(first.status)) remark(receipt);

  let job = first;
  let told: string | null = null;
  for await (const happening of followJob(id)) {
    if (happening.kind === 'outage') remark(OUTAGE);
    else if (happening.kind === 'status') {
      const next = happening.job;
      if (next.status === 'rate_limited' && job.status !== next.status)
        remark(`${next.agent} has reached a usage limit${next.retry_at ? `, until ${next.retry_at}` : ''}.`);
      job = next;
      const waiting = job.status === 'pending' ? await waitOf(job) : null;
      if (waiting && waiting !== told) remark(waiting);
      told = waiting;
    } else if (isScript) await passOn(happening.line);
    else if (live && happening.line.type !== 'tool_result') remark(progressOf(happening.line));
  }

  if (!isScript) await printAnswer(job, json);
  // A script's error is the last line of its log, and so has been passed on.
  const error = !isScript && job.error;
  if (live || job.status !== 'done') remark([`${id} ${job.status}`, formatUse(job), error].filter(Boolean).join(' · '));
  process.exitCode = exitCodeOf(job);
}

const particularsOf = ({ id }: Job): Promise<Particulars> => callBot(`/api/cli/jobs/${id}/answer`);

/** If the bot has just gone, following the job says so. */
async function waitOf(job: Job): Promise<string | null> {
  try {
    return (await particularsOf(job)).waiting;
  } catch (error) {
    if (isClientError(error, 'unreachable')) return null;
    throw error;
  }
}

async function printAnswer(job: Job, json: boolean): Promise<void> {
  const { waiting, ...particulars } = await particularsOf(job);
  const { answer, denied, files } = particulars;
  if (json) return printJson({ ...job, ...particulars });
  if (job.status === 'done' && answer !== '') await print(answer.endsWith('\n') ? answer : `${answer}\n`);
  for (const call of denied) remark(`Not allowed: ${call}`);
  for (const path of files) remark(`It sent ${path}`);
}

async function passOn({ type, text }: LogLine): Promise<void> {
  if (type === 'assistant') await print(`${text}\n`);
  else if (type === 'error') remark(text);
}

const labelOf = ({ type, tool }: LogLine): string => (tool ? `${type} ${tool}` : type);

function progressOf({ tool, text }: LogLine): string {
  const width = Math.max((process.stderr.columns || 80) - 3, 20);
  return `· ${headline(tool ? `${tool}: ${text}` : text, width)}`;
}
