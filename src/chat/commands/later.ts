import type { Submission } from '../../jobs/submission.js';
import { resetFor } from '../../schedules/reset.js';
import { trySubmitting } from '../../schedules/trial.js';
import { readWhen } from '../../schedules/when.js';
import { beginsRequest, beginsStatement, withoutSeparator } from '../../schedules/when-words.js';
import type { ChatCommand, ReadContext, Reading } from '../command.js';
import { submitEnclosing } from '../enclose.js';
import { OPTION_SUMMARIES } from '../options.js';
import type { ArgumentSummary } from '../platform.js';
import { receipt } from '../views/receipt.js';

const RESET = /^(?:the )?(?:next )?(?:quota |limit )?reset(?=[\s,:;]|[.!]?$)/i;

export const at = later('at', 'Run a request at a time', {
  name: 'time',
  description: 'Such as 2am, 14:30 tomorrow, 2027-01-05 09:00, or reset for when the quota returns',
  kind: 'text',
  required: true,
});

export const inAWhile = later('in', 'Run a request after a while', {
  name: 'duration',
  description: 'Such as 90 min or 2h',
  kind: 'text',
  required: true,
});

function later(name: 'at' | 'in', summary: string, when: ArgumentSummary): ChatCommand {
  return {
    name,
    summary,
    arguments: [when, { name: 'request', description: 'A prompt, or run and a script', kind: 'text', required: true }],
    options: OPTION_SUMMARIES,
    read(rest, context) {
      if (name === 'at' && RESET.test(rest)) return readAtReset(rest.replace(RESET, ''), context);
      const time = readWhen(name, rest, context);
      if (!time) return null;
      if (time.kind === 'problem') return { kind: 'near_miss', hint: time.message };
      const example = `as in "${name} ${name === 'at' ? '2am' : '90 min'} update the changelog"`;
      if (time.rest.trim() === '') return { kind: 'near_miss', hint: `Say what should run then, ${example}.` };

      const inner = context.readRequest(time.rest);
      const timed = (submission: Submission): Submission => ({ ...submission, scheduledAt: time.at });
      if (inner.kind === 'near_miss') return { ...inner, asPrompt: inner.asPrompt && timed(inner.asPrompt) };
      if (inner.kind === 'job' && inner.submission.scheduledAt === undefined) {
        return { kind: 'job', submission: timed(inner.submission) };
      }
      return {
        kind: 'near_miss',
        hint: `Give one time, and then a prompt or a script, ${example}.`,
        asPrompt: timed({ ...context.options, work: { prompt: time.rest } }),
      };
    },
  };
}

/** "Reset" is an everyday word, so a request must plainly follow it: `at reset password flow, add a test` is no such thing. */
function readAtReset(after: string, context: ReadContext): Reading {
  const hint = 'To run something when the quota returns, write "at reset:" and then a prompt.';
  const request = withoutSeparator(after);
  if (request === '' || !beginsRequest(after) || beginsStatement(after)) return { kind: 'near_miss', hint };
  const inner = context.readRequest(request);
  if (inner.kind !== 'job' || inner.submission.scheduledAt !== undefined) {
    return { kind: 'near_miss', hint: inner.kind === 'near_miss' ? inner.hint : hint, asPrompt: undefined };
  }
  return {
    kind: 'action',
    run(core, caller) {
      const source = caller.source(`at reset ${request}`);
      const scheduledAt = resetFor(core, trySubmitting(core, inner.submission, source));
      return receipt(submitEnclosing(core, { ...inner.submission, scheduledAt }, caller, source));
    },
  };
}
