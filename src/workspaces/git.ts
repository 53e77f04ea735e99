import { delimiter, isAbsolute } from 'node:path';
import { execa } from 'execa';
import { MINUTE } from '../clock.js';
import type { Config } from '../config/config.js';
import { findExecutable } from '../config/executables.js';
import { formatDuration } from '../durations.js';
import { Refusal } from '../errors.js';
import { childEnv } from '../executor/child-env.js';
import { ATTEMPT_VARIABLE, killStrays } from '../executor/process-tree.js';

const TIME_LIMIT_MS = 10 * MINUTE;
const COMPLAINT_LENGTH = 1000;
const GIT_VARIABLES = /^(?:GIT_(?:AUTHOR|COMMITTER)_(?:NAME|EMAIL)|GIT_CONFIG_(?:GLOBAL|SYSTEM|NOSYSTEM)|EMAIL)$/;

/** Where and how git is called. Spread it to make a variant. */
export interface Git {
  file: string;
  cwd: string;
  env: Record<string, string>;
  /** These override the repository's configuration. */
  settings: Record<string, string>;
  /** The attempt on whose behalf it runs, by which it is found after a crash. */
  owner: string;
  signal: AbortSignal | null;
}

export class GitFailure extends Error {
  override readonly name = 'GitFailure';

  constructor(
    command: string | undefined,
    readonly exitCode: number | null,
    readonly complaint: string,
  ) {
    super(`git ${command} failed: ${complaint}`);
  }
}

export function findGit(config: Config, caller: Pick<Git, 'cwd' | 'owner' | 'signal'>): Git {
  const file = findExecutable('git', config.env);
  if (!file) throw new Refusal('not_found', 'Worktrees need git, which was not found. Install it, or add it to PATH.');
  const env = {
    ...childEnv(config.env, { pass: [], set: {} }, GIT_VARIABLES),
    // A relative entry would let a file in the worktree pose as a program.
    PATH: (config.env.PATH ?? '').split(delimiter).filter(isAbsolute).join(delimiter),
    LC_ALL: 'C',
    GIT_OPTIONAL_LOCKS: '0',
    GIT_TERMINAL_PROMPT: '0',
    GIT_ASKPASS: '',
    SSH_ASKPASS_REQUIRE: 'never',
    GCM_INTERACTIVE: 'never',
  };
  const settings = {
    'core.hooksPath': '/dev/null',
    'core.fsmonitor': 'false',
    'core.splitIndex': 'false',
    'submodule.recurse': 'false',
  };
  return { ...caller, file, env, settings };
}

/** The output as it is, for file names, which need not be UTF-8. */
export async function gitBytes(git: Git, args: string[], input: string | Uint8Array = ''): Promise<Buffer> {
  git.signal?.throwIfAborted();
  const child = execa(git.file, args, {
    cwd: git.cwd,
    env: { ...git.env, ...asVariables(git.settings), [ATTEMPT_VARIABLE]: git.owner },
    extendEnv: false,
    input,
    // Without a terminal, nothing that git starts can prompt.
    detached: true,
    encoding: 'buffer',
    stripFinalNewline: false,
    reject: false,
  });
  let ending: Promise<void> | undefined;
  const end = (): void => {
    ending ??= killStrays([{ id: git.owner, process: null }]);
  };
  const timer = setTimeout(end, TIME_LIMIT_MS);
  git.signal?.addEventListener('abort', end);
  const result = await child;
  clearTimeout(timer);
  git.signal?.removeEventListener('abort', end);
  await ending;

  git.signal?.throwIfAborted();
  if (!result.failed) return Buffer.from(result.stdout);
  if (ending) throw new GitFailure(args[0], null, `it took more than ${formatDuration(TIME_LIMIT_MS)}`);
  const complaint = Buffer.from(result.stderr ?? []).toString() || result.shortMessage || '';
  throw new GitFailure(args[0], result.exitCode ?? null, complaint.trim().slice(-COMPLAINT_LENGTH));
}

export async function runGit(git: Git, args: string[], input?: string | Uint8Array): Promise<string> {
  return (await gitBytes(git, args, input)).toString().replace(/\n$/, '');
}

/** For the commands that answer "no" or "there is none" with the exit code 1, which becomes null. */
export async function askGit(git: Git, args: string[]): Promise<string | null> {
  try {
    return await runGit(git, args);
  } catch (error) {
    if (error instanceof GitFailure && error.exitCode === 1) return null;
    throw error;
  }
}

export function commitOf(git: Git, revision: string): Promise<string | null> {
  return askGit(git, ['rev-parse', '--quiet', '--verify', `${revision}^{commit}`]);
}

/** Null on a detached HEAD. */
export async function currentBranch(git: Git): Promise<string | null> {
  return (await askGit(git, ['symbolic-ref', '--quiet', 'HEAD']))?.replace(/^refs\/heads\//, '') ?? null;
}

function asVariables(settings: Record<string, string>): Record<string, string> {
  const entries = Object.entries(settings);
  const pairs = entries.flatMap(([key, value], index) => [
    [`GIT_CONFIG_KEY_${index}`, key],
    [`GIT_CONFIG_VALUE_${index}`, value],
  ]);
  return { ...Object.fromEntries(pairs), GIT_CONFIG_COUNT: String(entries.length) };
}
