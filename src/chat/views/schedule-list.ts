import type { Core } from '../../core.js';
import type { Schedule } from '../../schedules/schedule.js';
import { excerpt } from '../../secrets.js';
import { clip, plural } from '../../text.js';
import { type Block, code, line, type Message, note, say, time } from '../message.js';
import { dotted, LOOKS } from './job-parts.js';
import { makerOf, ruleOf, scheduleButtons, WHY_PAUSED } from './schedule-parts.js';

// Each has three buttons, and a message holds 25 buttons and, on Discord, 2,000 characters.
const PAGE_SIZE = 5;

/** Pages count from 1. One past the end is the last, since schedules may have gone since its button was made. */
export function scheduleList(core: Core, schedules: Schedule[], wanted = 1): Message {
  if (schedules.length === 0)
    return say('No schedules here. Make one, as in ', code('every weekday at 9am run test'), '.');
  const pages = Math.ceil(schedules.length / PAGE_SIZE);
  const page = Math.max(1, Math.min(wanted, pages));
  const shown = schedules.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE);
  const more = page < pages;
  const position = note(
    `Page ${page} of ${pages}.`,
    ...(more ? [' The next is ', code(`schedules ${page + 1}`), '.'] : []),
  );
  return {
    blocks: [...shown.flatMap((schedule) => entryOf(core, schedule)), ...(pages > 1 ? [position] : [])],
    buttons: [
      ...shown.flatMap((schedule) => scheduleButtons(schedule, schedules.length > 1)),
      ...(more ? [{ label: 'More', action: `schedules:${page + 1}` }] : []),
    ],
  };
}

function entryOf({ store, mask }: Core, schedule: Schedule): Block[] {
  const { id, request, problem, paused, next_at, last_run_at, last_job_id, failures, skipped } = schedule;
  const icon = problem ? '⚠️' : paused ? '⏸️' : '⏰';
  const last = last_job_id === null ? null : store.jobs.find(last_job_id);
  const standing = dotted(
    problem && `will not run: ${clip(mask(problem), 300)}`,
    paused ? WHY_PAUSED[paused] : next_at !== null && ['next ', time(next_at)],
    last_run_at !== null && ['last ', time(last_run_at), last ? ` (${LOOKS[last.status].label.toLowerCase()})` : ''],
    failures > 0 && paused !== 'failures' && `${plural(failures, 'failure')} in a row`,
    skipped > 0 && `${skipped} skipped since`,
    makerOf(schedule),
  );
  return [line(...dotted([`${icon} `, code(id)], ruleOf(schedule), excerpt(request, 60, mask))), note(...standing)];
}
