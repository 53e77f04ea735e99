import type { ChatCommand } from '../command.js';
import { ask } from './ask.js';
import { cancel, resume, retry } from './controls.js';
import { help } from './help.js';
import { jobs } from './jobs.js';
import { at, inAWhile } from './later.js';
import { logs } from './logs.js';
import { mute, unmute } from './mute.js';
import { quota } from './quota.js';
import { run } from './run.js';
import { status } from './status.js';

/** In the order of `help`. */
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
  jobs,
  quota,
  mute,
  unmute,
  help,
];
