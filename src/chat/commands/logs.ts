import type { LogLine } from '../../jobs/job.js';
import { clip, clipStart } from '../../text.js';
import { code, line, note } from '../message.js';
import { jobCommand } from './shapes.js';

const LINES = 25;
// Fits one message on every platform.
const CHARACTERS = 1_600;

export const logs = jobCommand('logs', "Show the end of a job's log", (core, job) => {
  const lines = core.logs.tail(job.id, LINES);
  const text = clipStart(lines.map(formatLogLine).join('\n'), CHARACTERS);
  return {
    data: { id: job.id, lines },
    message: {
      blocks: [
        text ? { kind: 'code', text } : line('The log of ', code(job.id), ' is empty.'),
        note('Times are UTC. The whole log is ', code(`jobs/${job.id}.jsonl`), " in Errand's state folder."),
      ],
    },
  };
});

function formatLogLine({ timestamp, type, tool, text }: LogLine): string {
  return `${timestamp.slice(11, 19)} ${tool ? `${type} ${tool}` : type}: ${clip(text, 300)}`;
}
