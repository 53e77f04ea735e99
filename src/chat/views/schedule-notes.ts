import { MINUTE } from '../../clock.js';
import type { JobRecord } from '../../jobs/record.js';
import { runsFrom } from '../../schedules/recurrence.js';
import { ownerOf, type Schedule } from '../../schedules/schedule.js';
import { excerpt, type Mask } from '../../secrets.js';
import { plural } from '../../text.js';
import { type Block, bold, code, line, type Message, note, type Span, say, time, user } from '../message.js';
import { dotted } from './job-parts.js';
import { makerOf, ruleOf, scheduleButtons, WHY_PAUSED } from './schedule-parts.js';

const RUNS_SHOWN = 3;

export function announcementOf(schedule: Schedule, mask: Mask): Message {
  const { blocks } = introductionOf(schedule, mask);
  return { blocks: [...blocks, line(...nextRunsOf(schedule))], buttons: scheduleButtons(schedule) };
}

export function introductionOf(schedule: Schedule, mask: Mask): Message {
  const { agent = null, model = null, project = schedule.project } = schedule.plan?.submission ?? {};
  const title = ['⏰ ', bold(`Scheduled ${ruleOf(schedule)}`)];
  const heading = dotted(title, code(schedule.id), agent, model, project, makerOf(schedule));
  return { blocks: [line(...heading), quoteOf(schedule, mask)] };
}

export function homeNoticeOf(schedule: Schedule, mask: Mask): Message {
  const { id, request } = schedule;
  const heading = dotted(`⏰ Scheduled ${ruleOf(schedule)}`, excerpt(request, 100, mask), makerOf(schedule), code(id));
  return { blocks: [line(...heading), note(...nextRunsOf(schedule))] };
}

export function firingRootOf(schedule: Schedule, run: { dueAt: number | null; now: number }, mask: Mask): Message {
  const { id, skipped } = schedule;
  const { dueAt, now } = run;
  const remarks = dotted(
    dueAt !== null && now - dueAt > MINUTE && ['It was due ', time(dueAt), ', and makes up for all that were missed'],
    skipped > 0 && `${plural(skipped, 'run')} skipped while the last was unfinished`,
  );
  const heading = dotted([dueAt === null ? '⏰ An extra run of ' : '⏰ A run of ', code(id)], ruleOf(schedule));
  return { blocks: [line(...heading), quoteOf(schedule, mask), ...(remarks.length > 0 ? [note(...remarks)] : [])] };
}

export function skipNoteOf({ id }: Schedule, job: JobRecord): Message {
  return say(
    '⏭️ Skipped a run of ',
    code(id),
    ' because ',
    code(job.id),
    ' has not ended. Later runs are skipped too until it has, with no further note.',
  );
}

export const refusalNoteOf = (schedule: Schedule, reason: string): Message =>
  toOwner(schedule, '❌', code(schedule.id), ` was due, and its job was refused. ${reason}`);

export function pauseNoteOf(schedule: Schedule): Message {
  const { id, paused } = schedule;
  const remedy =
    paused === 'access'
      ? 'An admin can restore that access and unpause it, or delete it.'
      : 'Unpause it once the cause is fixed.';
  const message = toOwner(schedule, '⏸️', code(id), ` is ${WHY_PAUSED[paused ?? 'requested']}. ${remedy}`);
  return { ...message, buttons: scheduleButtons(schedule) };
}

export const problemNoteOf = ({ id, problem }: Schedule): Message =>
  say('⚠️ The schedule ', code(id), ` in errand.yaml will not run. ${problem}`);

export function nextRunsOf({ plan, zone, next_at }: Schedule): Span[] {
  const runs = plan ? runsFrom(plan.recurrence, zone, next_at, RUNS_SHOWN) : [];
  return runs.length > 0 ? ['Next: ', ...dotted(...runs.map((at) => time(at)))] : ['No run is due.'];
}

const quoteOf = ({ request }: Schedule, mask: Mask): Block => ({ kind: 'quote', text: excerpt(request, 500, mask) });

function toOwner(schedule: Schedule, icon: string, ...spans: Span[]): Message {
  const owner = ownerOf(schedule);
  if (owner === null) return say(`${icon} `, ...spans);
  return { ...say(`${icon} `, user(owner), ', ', ...spans), notify: [owner] };
}
