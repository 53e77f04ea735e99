import { expect } from 'vitest';
import { readRequest } from '../../src/chat/grammar.js';
import { outsideCaller } from '../../src/chat/outside.js';
import { listSchedules } from '../../src/schedules/list.js';
import { type startTestBot, until } from '../support/bot.js';

type TestBot = Awaited<ReturnType<typeof startTestBot>>;

/** Sends a command as the CLI does. */
export function command({ core }: TestBot, text: string) {
  const reading = readRequest(text, { config: core.config, now: core.clock.now(), zone: core.config.timezone });
  if (reading.kind !== 'action') throw new Error(`Not a command: ${JSON.stringify(reading)}`);
  return core.store.transaction(() => reading.run(core, outsideCaller(core, 'manual')));
}

export const firstSchedule = (bot: TestBot) => listSchedules(bot.core)[0];

/** Jumps to the first schedule's next run, and waits until the scheduler has dealt with it. */
export async function reachNextRun(bot: TestBot) {
  const { next_run_at } = await until(() => firstSchedule(bot));
  bot.clock.jumpTo(next_run_at);
  await expect.poll(() => firstSchedule(bot).next_run_at).not.toBe(next_run_at);
}

/** The job of the next run, once it has ended. */
export async function finishNextRun(bot: TestBot) {
  await reachNextRun(bot);
  await until(() => bot.jobs().at(-1).completed_at);
  return bot.jobs().at(-1);
}

/** Resolves once every timer that is due by now has had its turn. */
export const timersRun = ({ clock }: TestBot) => new Promise<void>((resolve) => clock.at(clock.now() + 50, resolve));
