import type { Core } from '../../core.js';
import { Refusal } from '../../errors.js';
import { publicJob } from '../../jobs/record.js';
import {
  deleteSchedule,
  findSchedule,
  namesSchedule,
  pauseSchedule,
  runScheduleNow,
  unpauseSchedule,
} from '../../schedules/controls.js';
import { publicSchedule } from '../../schedules/list.js';
import { audienceOf, type Schedule } from '../../schedules/schedule.js';
import type { ButtonHandler } from '../buttons.js';
import type { Caller, ChatCommand, Reading, Reply } from '../command.js';
import { code, say } from '../message.js';
import { receipt } from '../views/receipt.js';
import { scheduleList } from '../views/schedule-list.js';
import { nextRunsOf } from '../views/schedule-notes.js';
import { scheduleButtons } from '../views/schedule-parts.js';
import { isSlight, wordsOf } from '../words.js';

type Act = (core: Core, schedule: Schedule, caller: Caller) => Reply;

const pauseIt: Act = (core, schedule, { actor }) => {
  const paused = pauseSchedule(core, schedule, actor);
  const message = { ...say('⏸️ ', code(paused.id), ' is paused.'), buttons: scheduleButtons(paused) };
  return { message, data: publicSchedule(core, paused) };
};

const unpauseIt: Act = (core, schedule, { actor }) => {
  const going = unpauseSchedule(core, schedule, actor);
  return { message: say('⏰ ', code(going.id), ' goes on. ', ...nextRunsOf(going)), data: publicSchedule(core, going) };
};

const deleteIt: Act = (core, schedule, { actor }) => {
  deleteSchedule(core, schedule, actor);
  return { message: say('🗑️ ', code(schedule.id), ' is deleted.'), data: { id: schedule.id, deleted: true } };
};

const runNow: Act = (core, schedule, { actor }) => {
  const job = runScheduleNow(core, schedule, actor);
  return { ...receipt(job), data: publicJob(job, core.mask) };
};

const show: Act = (core, schedule) => ({
  message: scheduleList(core, [schedule]),
  data: publicSchedule(core, schedule),
});

export const schedules: ChatCommand = {
  name: 'schedules',
  summary: 'List the recurring schedules',
  arguments: [{ name: 'which', description: 'A page number, an id, or run and an id', kind: 'text', required: false }],
  options: [],
  read(rest, { config }) {
    const words = wordsOf(rest);
    if (!words) return null;
    const [first = '1', second = ''] = words;
    if (words.length <= 1 && /^\d{1,4}$/.test(first)) {
      return { kind: 'action', run: (core, caller) => listPage(core, caller, Number(first)) };
    }
    if (words.length === 2 && first.toLowerCase() === 'run') return onNamed(runNow, second);
    if (words.length === 1 && namesSchedule(config, first)) return onNamed(show, first);
    return isSlight(words)
      ? { kind: 'near_miss', hint: 'Send "schedules" by itself, or with an id that it lists.' }
      : null;
  },
};

export const pause = scheduleCommand('pause', 'Pause a schedule', pauseIt);
export const unpause = scheduleCommand('unpause', 'Let a paused schedule go on', unpauseIt);
export const unschedule = scheduleCommand('unschedule', 'Delete a schedule', deleteIt);

export const SCHEDULE_BUTTONS: Record<string, ButtonHandler> = {
  pause: onButton(pauseIt),
  unpause: onButton(unpauseIt),
  unschedule: onButton(deleteIt),
  fire: onButton(runNow),
  schedules: (core, [page], caller) => listPage(core, caller, Number(page) || 1),
};

function scheduleCommand(name: string, summary: string, act: Act): ChatCommand {
  const hint = `Send "${name} <id>" with a schedule's id, which "schedules" lists.`;
  return {
    name,
    summary,
    arguments: [{ name: 'id', description: "The schedule's id or name", kind: 'text', required: true }],
    options: [],
    read(rest, { config }) {
      const words = wordsOf(rest);
      if (!words) return null;
      const [reference = ''] = words;
      if (words.length === 1 && namesSchedule(config, reference)) return onNamed(act, reference);
      const slip = isSlight(words.filter((word) => !/^(?:schedules?|sch-\w+)$/i.test(word)));
      return slip ? { kind: 'near_miss', hint } : null;
    },
  };
}

function onNamed(act: Act, reference: string): Reading {
  return { kind: 'action', run: (core, caller) => act(core, visibleSchedule(core, caller, reference), caller) };
}

/** A run's card is in a thread of its own, out of sight, so the reply leaves the job out and is therefore shown. */
function onButton(act: Act): ButtonHandler {
  return (core, parts, caller) => {
    const { message, data } = act(core, visibleSchedule(core, caller, parts.join(':')), caller);
    return { message, data };
  };
}

function listPage(core: Core, caller: Caller, page: number): Reply {
  const visible = core.store.schedules.all().filter((schedule) => isVisible(schedule, caller));
  const data = { schedules: visible.map((schedule) => publicSchedule(core, schedule)) };
  return { message: scheduleList(core, visible, page), data };
}

/** One that may not be shown here gets the same answer as one that does not exist. */
function visibleSchedule(core: Core, caller: Caller, reference: string): Schedule {
  const schedule = findSchedule(core, reference);
  if (schedule && isVisible(schedule, caller)) return schedule;
  throw new Refusal('not_found', `There is no schedule ${reference} here. "schedules" lists them.`);
}

function isVisible(schedule: Schedule, { audiences }: Caller): boolean {
  const audience = audienceOf(schedule);
  return audience === null || audiences === null || audiences.includes(audience);
}
