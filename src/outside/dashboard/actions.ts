import { z } from 'zod';
import { pressButton } from '../../chat/buttons.js';
import type { Caller, Reply } from '../../chat/command.js';
import { every } from '../../chat/commands/every.js';
import type { Message } from '../../chat/message.js';
import { outsideCaller } from '../../chat/outside.js';
import type { Core } from '../../core.js';
import { Refusal } from '../../errors.js';
import type { Submission } from '../../jobs/submission.js';
import { readEvery } from '../../schedules/rule.js';
import { excerpt } from '../../secrets.js';
import { withNames } from '../names.js';
import { jobRequestSchema, submissionOf } from '../requests.js';

export interface Receipt {
  message: Message;
  /** The job that was made or acted on. */
  job_id: string | null;
}

export const recurringRequestSchema = jobRequestSchema
  .omit({ scheduled_at: true })
  .extend({ every: z.string().max(200).describe('Such as weekday at 9am, 2h or 0 2 * * *.') });

export const press = (core: Core, action: string): Receipt => act(core, (caller) => pressButton(core, action, caller));

/** The chat command makes the schedule, but reads only the rule: the prompt is never searched for options. */
export function scheduleFromForm(core: Core, form: z.output<typeof recurringRequestSchema>): Receipt {
  const { config, clock, mask } = core;
  const setting = { config, now: clock.now(), zone: config.timezone };
  const rule = form.every.trim().replace(/^every\s+/i, '');
  const read = readEvery(rule, setting);
  if (read?.kind === 'problem') throw new Refusal('invalid', read.message);
  const unreadable = new Refusal(
    'invalid',
    `"every ${rule}" is not a rule. Write one such as "weekday at 9am", "2h" or "0 2 * * *".`,
  );
  if (read?.rest !== '') throw unreadable;

  const submission = submissionOf(form);
  const reading = every.read(`${read.rule.text}: ${excerpt(wordsFor(submission), 500, mask)}`, {
    ...setting,
    options: {},
    commands: [],
    readRequest: () => ({ kind: 'job', submission }),
  });
  if (reading?.kind !== 'action') throw unreadable;
  return act(core, (caller) => reading.run(core, caller));
}

function wordsFor({ work }: Submission): string {
  if ('command' in work) return ['run', work.command, ...work.args].join(' ');
  return work.type === undefined || work.type === 'session' ? work.prompt : `${work.type} ${work.prompt}`;
}

function act(core: Core, run: (caller: Caller) => Reply): Receipt {
  const { message, job } = core.store.durably(() => run(outsideCaller(core, 'web')));
  return { message: withNames(core, message), job_id: job?.id ?? null };
}
