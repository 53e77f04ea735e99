import type { Config } from '../../config/config.js';
import type { ChatCommand } from '../command.js';
import { ask } from './ask.js';
import { cancel, resume, retry } from './controls.js';
import { COST_COMMANDS } from './cost.js';
import { diff } from './diff.js';
import { fork } from './fork.js';
import { help } from './help.js';
import { commandOfType } from './job-types.js';
import { jobs } from './jobs.js';
import { at, inAWhile } from './later.js';
import { logs } from './logs.js';
import { mute, unmute } from './mute.js';
import { quota } from './quota.js';
import { run } from './run.js';
import { SCHEDULE_COMMANDS } from './schedules.js';
import { status } from './status.js';
import { workers } from './workers.js';

export const COMMANDS: readonly ChatCommand[] = [
  ask,
  run,
  at,
  inAWhile,
  status,
  logs,
  cancel,
  resume,
  retry,
  fork,
  diff,
  jobs,
  ...SCHEDULE_COMMANDS,
  ...COST_COMMANDS,
  quota,
  workers,
  mute,
  unmute,
  help,
];

/** In the order of `help`. */
export function commandsOf({ types }: Config): ChatCommand[] {
  const worded = Object.values(types).filter(({ name }) => name !== 'session' && name !== 'command');
  return COMMANDS.toSpliced(1, 0, ...worded.map(commandOfType));
}
