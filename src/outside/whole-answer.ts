import type { Core } from '../core.js';
import type { Job, LogLine } from '../jobs/job.js';
import { readLog } from '../store/log-reader.js';

// A summary is cut on a whole character, so one that was cut may be a little short of 10 KB.
const SURELY_WHOLE_BYTES = 9_990;

/** What `summary` is the start of. For a script that is all that its last run printed. */
export async function wholeAnswer({ logs }: Core, job: Job): Promise<string> {
  const summary = job.summary ?? '';
  if (Buffer.byteLength(summary) < SURELY_WHOLE_BYTES) return summary;

  let said: string[] = [];
  for await (const lines of readLog(logs.path(job.id), 0)) {
    for (const { line } of lines) {
      if (job.type !== 'command') said = line.type === 'assistant' ? [line.text] : said;
      else if (beginsAttempt(line)) said = [];
      else if (line.type === 'assistant' || line.type === 'error') said.push(line.text);
    }
  }
  return said.join('\n') || summary;
}

const beginsAttempt = ({ type, text }: LogLine): boolean => type === 'system' && text.startsWith('running: attempt');
