import { formatUse } from '../../costs/format.js';
import type { JobRecord } from '../../jobs/record.js';
import { clip, clipStart } from '../../text.js';
import { type Block, code, line, type Message, note, user } from '../message.js';
import { dotted, LOOKS } from './job-parts.js';

export interface Ending {
  message: Message;
  /** The whole text, where the message holds only part of it. */
  file: { name: string; text: string } | null;
}

// Beyond these, a file reads better than a wall of messages.
const LONGEST_ANSWER = 16_000;
const LONGEST_OUTPUT = 1_500;
const PREVIEW = 1_200;

/** The answer or the explanation that closes a job in its thread. It is the one post that notifies whoever asked. */
export function endingOf(job: JobRecord, answer: string): Ending {
  const { body, file } = bodyOf(job, answer);
  const canceller = job.status === 'cancelled' ? job.state.cancel?.by : undefined;
  const notified = job.user !== canceller && job.request.memberOf === null ? job.user : null;
  const { icon, label } = LOOKS[job.status];
  const closing = dotted(
    [`${icon} ${label}`, ...(canceller ? [' by ', user(canceller)] : [])],
    job.request.memberOf !== null && job.agent,
    formatUse(job),
    code(job.id),
    notified !== null && user(notified),
  );
  const blocks = [...(job.error ? [line(clip(job.error, 1_500))] : []), ...body];
  return {
    message: { blocks: [...blocks, (blocks.length > 0 ? note : line)(...closing)], notify: notified ? [notified] : [] },
    file,
  };
}

function bodyOf(job: JobRecord, answer: string): { body: Block[]; file: Ending['file'] } {
  const isScript = job.request.command !== null;
  if (answer.trim() === '') {
    const silence = line(isScript ? 'It printed nothing.' : 'The agent finished without an answer.');
    return { body: job.status === 'done' ? [silence] : [], file: null };
  }
  if (isScript) {
    const output: Block = { kind: 'code', text: clipStart(answer.trimEnd(), LONGEST_OUTPUT) };
    if (answer.length <= LONGEST_OUTPUT) return { body: [output], file: null };
    return {
      body: [output, note('More of the output is in the file below.')],
      file: { name: `${job.id}.txt`, text: answer },
    };
  }
  if (job.status !== 'done') {
    const repeatsError = job.error?.includes(answer.trim()) ?? false;
    return {
      body: repeatsError ? [] : [note('Its last words:'), { kind: 'quote', text: clipStart(answer.trim(), PREVIEW) }],
      file: null,
    };
  }
  if (answer.length <= LONGEST_ANSWER && !job.request.report)
    return { body: [{ kind: 'markdown', source: answer }], file: null };
  return {
    body: [
      { kind: 'markdown', source: previewOf(answer) },
      note(`The whole ${job.request.report ? 'report' : 'answer'} is in the file below.`),
    ],
    file: { name: `${job.id}.md`, text: answer },
  };
}

/** The opening paragraphs, stopping short of any code block so that none is left open. */
function previewOf(answer: string): string {
  const start = clip(answer.trimStart(), PREVIEW);
  const fence = start.search(/```|~~~/);
  const end = fence >= 0 ? fence : start.lastIndexOf('\n\n');
  return (end >= 0 ? start.slice(0, end) : start).trim() || '…';
}
