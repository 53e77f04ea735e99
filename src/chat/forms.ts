import { builtInTypes } from '../config/built-in-types.js';
import type { Config } from '../config/config.js';
import { commandsOf } from './commands/index.js';
import type { CommandSummary } from './platform.js';

// These have buttons, or are simply typed in the thread that they concern.
const RARELY_FROM_A_FORM = ['mute', 'unmute', 'pause', 'unpause', 'unschedule'];

/** The commands, for a platform that offers forms. No number of configured types crowds out a built-in command. */
export function formsOf(config: Config): CommandSummary[] {
  const builtIn = builtInTypes().map(({ name }) => name);
  return commandsOf(config).map(({ read, ...summary }) => ({
    ...summary,
    minor:
      RARELY_FROM_A_FORM.includes(summary.name) || (summary.name in config.types && !builtIn.includes(summary.name)),
  }));
}
