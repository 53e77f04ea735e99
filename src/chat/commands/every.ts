import type { Core } from '../../core.js';
import { createSchedule, type Wish } from '../../schedules/controls.js';
import { publicSchedule } from '../../schedules/list.js';
import { announceAtHome, postNote } from '../../schedules/places.js';
import { readEvery } from '../../schedules/rule.js';
import type { Caller, ChatCommand, Reply } from '../command.js';
import { OPTION_SUMMARIES } from '../options.js';
import { announcementOf } from '../views/schedule-notes.js';

const EXAMPLE = 'as in "every weekday at 9am triage the new issues"';

export const every: ChatCommand = {
  name: 'every',
  summary: 'Run a request again and again',
  arguments: [
    { name: 'when', description: 'Such as weekday at 9am, 2h or 0 2 * * *', kind: 'text', required: true },
    { name: 'request', description: 'A prompt, or run and a script', kind: 'text', required: true },
  ],
  options: OPTION_SUMMARIES,
  read(rest, context) {
    if (rest.trim() === '') return { kind: 'near_miss', hint: `Say when and what, ${EXAMPLE}.` };
    const read = readEvery(rest, context);
    if (!read) return null;
    if (read.kind === 'problem') return { kind: 'near_miss', hint: read.message };
    const { rule, rest: request } = read;
    if (request === '') return { kind: 'near_miss', hint: `Say what should run then, ${EXAMPLE}.` };

    const inner = context.readRequest(request);
    if (inner.kind === 'job' && inner.submission.scheduledAt === undefined) {
      const { submission } = inner;
      return { kind: 'action', run: (core, caller) => schedule(core, caller, { rule, request, submission }) };
    }
    // No Send as prompt: that would run once, where a schedule was wanted.
    const hint = inner.kind === 'near_miss' ? inner.hint : 'Give one rule, and then a prompt or a script.';
    return { kind: 'near_miss', hint: `${hint} To schedule it as a prompt, put "ask" before it.`, asPrompt: undefined };
  },
};

function schedule(core: Core, caller: Caller, wish: Wish): Reply {
  const source = caller.source(`every ${wish.rule.text} ${wish.request}`);
  const created = createSchedule(core, wish, source);
  const message = announcementOf(created, core.mask);
  if (source.threadId !== null) {
    const thread = core.store.threads.require(source.threadId);
    // A thread that is only now being opened is for a request whose reply nobody else sees.
    if (thread.root === null) postNote(core, created, message);
    announceAtHome(core, created, thread);
  }
  return { message, data: publicSchedule(core, created) };
}
