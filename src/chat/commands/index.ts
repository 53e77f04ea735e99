import type { Config } from '../../config/config.js';
import type { ChatCommand } from '../command.js';
import { ask } from './ask.js';
import { cancel, resume, retry } from './controls.js';
import { cost } from './cost.js';
import { diff } from './diff.js';
import { every } from './every.js';
import { fork } from './fork.js';
import { help } from './help.js';
import { commandOfType } from './job-types.js';
import { jobs } from './jobs.js';
import { at, inAWhile } from './later.js';
import { logs } from './logs.js';
import { mute, unmute } from './mute.js';
import { quota } from './quota.js';
import { run } from './run.js';
import { pause, schedules, unpause, unschedule } from './schedules.js';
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
  every,
  schedules,
  pause,
  unpause,
  unschedule,
  cost,
  quota,
  workers,
  mute,
  unmute,
  help,
];

const known = new WeakMap<Config['types'], readonly ChatCommand[]>();

/** In the order of `help`. A configured type keeps its word, should a later version have a command of that name. */
export function commandsOf({ types }: Config): readonly ChatCommand[] {
  let commands = known.get(types);
  if (!commands) {
    const worded = Object.values(types).filter(({ name }) => name !== 'session' && name !== 'command');
    commands = COMMANDS.filter(({ name }) => !(name in types)).toSpliced(1, 0, ...worded.map(commandOfType));
    known.set(types, commands);
  }
  return commands;
}
