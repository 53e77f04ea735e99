import { isAbsolute, resolve } from 'node:path';
import { isInside } from '../config/paths.js';
import type { Answer, Question } from '../executor/attempt.js';
import type { Request } from './driver.js';
import { isGuarded } from './guarded-paths.js';

const LONGEST_PATH = 1_024;

export const OFF_LIMITS: Answer = { granted: false, reason: 'That file belongs to Errand, and nobody can allow it.' };

/** A tool call that awaits permission, whichever CLI makes it. */
export interface Call {
  tool: string;
  /** Set for a shell command, and for any other input that may do more than work on `paths`. */
  command: string | null;
  /** The files that it reads or changes. */
  paths: string[];
  /** All that it would do, for people to read. */
  detail: string;
}

/** A rule covers one exact command, one tool on the same files, or failing those one exact input. */
export function approvalOf({ tool, command, paths, detail }: Call, cwd: string): Question {
  const scope = command === null && paths.length > 0 ? paths.map((path) => resolve(cwd, path)).join(', ') : detail;
  return { kind: 'approval', tool, detail, rule: `${tool}(${scope})` };
}

/** Whether the call names one of Errand's own files. A command that works out the name as it runs is not caught. */
export function namesGuarded({ command, paths }: Call, { guarded, cwd, env, stateFolder }: Request): boolean {
  const text = command?.replace(/\$HOME\b|\$\{HOME\}/g, '~') ?? '';
  const words = [...text.split(/[\s"'`=:;,|&<>(){}]+/), ...(text.match(/(?<=["'])[^"'\n]+(?=["'])/g) ?? [])];
  return [...new Set([...paths, ...words])]
    .filter((word) => word !== '' && word.length <= LONGEST_PATH)
    .map((word) => word.replace(/^~(?=\/|$)/, () => env.HOME ?? '~'))
    .some((word) => {
      // Around a worktree the state folder is guarded piece by piece, which leaves out what has been made since.
      const isState = isAbsolute(word) && isInside(word, stateFolder) && !isInside(word, cwd);
      return isState || isGuarded(resolve(cwd, word), guarded);
    });
}
