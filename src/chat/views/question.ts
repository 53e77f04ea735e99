import type { Core } from '../../core.js';
import type { JobRecord } from '../../jobs/record.js';
import { approversOf, DECISIONS } from '../../questions/decide.js';
import type { Asked } from '../../store/questions.js';
import { clip } from '../../text.js';
import { type Block, type Button, bold, code, line, type Message, note, time, user } from '../message.js';

// With the rest, this fits one message on every platform, and only one message can be revised.
const LONGEST_INLINE = 1_200;
const MOST_OPTIONS = 20;

export interface QuestionView {
  /** Posted first, and left alone: the whole of a subject too long for `message`. */
  subject: Message | null;
  message: Message;
}

export function questionOf({ config, mask }: Core, asked: Asked, job: JobRecord): QuestionView {
  const { question, decision, decided_by, chosen } = asked;
  const heading =
    question.kind === 'approval'
      ? line('🔐 ', bold(job.agent ?? ''), ' asks to use ', code(clip(question.tool, 100)))
      : line('❓ ', bold(job.agent ?? ''), ' asks');
  const text = mask(
    question.kind === 'approval'
      ? visible(question.detail)
      : [
          question.text,
          ...question.options.map(({ label, description }) => `• ${label}${description ? `: ${description}` : ''}`),
        ].join('\n'),
  );
  const subject: Block = { kind: question.kind === 'approval' ? 'code' : 'quote', text };
  const isLong = text.length > LONGEST_INLINE;
  const blocks = [heading, isLong ? line('It is shown in full above.') : subject];
  const view = { subject: isLong ? { blocks: [subject] } : null };

  if (decision !== null) {
    const by = decided_by === null ? [] : [' by ', user(decided_by)];
    return {
      ...view,
      message: {
        blocks: [
          ...blocks,
          note(DECISIONS[decision], ...by, chosen.length > 0 ? `: ${clip(chosen.join(', '), 300)}` : ''),
        ],
      },
    };
  }
  const who =
    question.kind === 'approval'
      ? `For ${approversOf(config, job)} to decide`
      : question.multiple
        ? 'Pick any, then press Done'
        : 'Pick one';
  const owner = job.user === null ? [] : [job.user];
  const closing = note(
    `${who}, by `,
    time(asked.expires_at),
    ' · ',
    code(job.id),
    ...owner.flatMap((id) => [' · ', user(id)]),
  );
  return { ...view, message: { blocks: [...blocks, closing], buttons: buttonsOf(asked, job), notify: owner } };
}

function buttonsOf({ id, question, chosen }: Asked, job: JobRecord): Button[] {
  const button = (label: string, reply: string | number, style?: Button['style']): Button => ({
    label,
    action: `answer:${id}:${reply}`,
    style,
  });
  if (question.kind === 'approval')
    return [
      button('Allow', 'allow', 'primary'),
      ...(job.thread_id === null ? [] : [button('Allow for this thread', 'thread')]),
      button('Deny', 'deny', 'danger'),
    ];
  const options = question.options
    .slice(0, MOST_OPTIONS)
    .map(({ label }, index) => button(`${chosen.includes(label) ? '✓ ' : ''}${clip(label, 70)}`, index));
  return question.multiple ? [...options, button('Done', 'done', 'primary')] : options;
}

/** What is approved must be what is seen, so characters that hide or reorder text are spelt out. */
function visible(text: string): string {
  return text.replace(/[^\P{C}\n\t]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}
