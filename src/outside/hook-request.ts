import { readRequest } from '../chat/grammar.js';
import type { Command, CommandArgument, Config, IncomingHook } from '../config/config.js';
import { byName } from '../config/names.js';
import { Refusal } from '../errors.js';
import { OPERATOR } from '../jobs/actor.js';
import { resolve } from '../jobs/resolve/resolve.js';
import type { Submission } from '../jobs/submission.js';

const PLACEHOLDER = /\{([\w-]+(?:\.[\w-]+)*)\}/g;

const hasPlaceholder = (text: string): boolean => text.search(PLACEHOLDER) >= 0;

/**
 * Reads a hook's request with its placeholders still in it, or refuses it. The grammar never sees a payload, so no
 * value can become an option, a command word or a further argument.
 */
export function readHookRequest(config: Config, { request }: IncomingHook, now: number): Submission {
  const lenient = withArguments(config, () => ANYTHING);
  const reading = readRequest(request, { config: lenient, now, zone: config.timezone });
  if (reading.kind === 'near_miss') throw new Refusal('invalid', reading.hint);
  if (reading.kind === 'action')
    throw new Refusal('invalid', 'It starts no job. Write a prompt, or "run" and a script.');

  const { submission } = reading;
  const { work, ...options } = submission;
  const workflow = 'prompt' in work && work.type === 'workflow' ? work.prompt.split(/\s/, 1) : [];
  const misplaced = [...Object.values(options).flat(), ...workflow].map(String).find(hasPlaceholder);
  if (misplaced) {
    throw new Refusal(
      'invalid',
      `A payload may not choose an option or a workflow, as "${misplaced}" would. Write that out, with a hook for each choice.`,
    );
  }

  // All that does not wait for a payload is checked now, so that a wrong name shows at start-up.
  const args = 'args' in work ? work.args : [];
  const known = withArguments(config, ({ accepts }, index) => (hasPlaceholder(args[index] ?? '') ? ANYTHING : accepts));
  if (submission.session === undefined) {
    resolve(known, submission, { actor: OPERATOR, project: null, conversation: null, workspaceName: '' });
  }
  return submission;
}

// The leading dash says that a value may start with one.
const ANYTHING = { pattern: '-?[^]*' };

function withArguments(
  config: Config,
  rule: (argument: CommandArgument, index: number) => CommandArgument['accepts'],
): Config {
  const change = (command: Command): Command => ({
    ...command,
    args: command.args.map((argument, index) => ({ ...argument, accepts: rule(argument, index) })),
  });
  return { ...config, commands: byName(Object.values(config.commands).map(change)) };
}

/** One pass, so that braces within a value stay as they are. */
export function fillIn(submission: Submission, payload: unknown): Submission {
  const fill = (text: string): string =>
    text.replace(PLACEHOLDER, (_, path: string) => {
      const value = valueAt(payload, path);
      if (value !== undefined) return value === null ? '' : textOf(value);
      throw new Refusal('invalid', `The payload has no ${path}. Send it, or give the hook a filter for such calls.`);
    });
  const { work } = submission;
  return {
    ...submission,
    work: 'prompt' in work ? { ...work, prompt: fill(work.prompt) } : { ...work, args: work.args.map(fill) },
  };
}

/** Why the hook's filter passes over this payload; null if it does not. */
export function filteredOut({ filter }: IncomingHook, payload: unknown): string | null {
  for (const [path, wanted] of Object.entries(filter)) {
    const value = valueAt(payload, path);
    if (value === undefined || !wanted.includes(textOf(value))) return `${path} is not ${wanted.join(' or ')}.`;
  }
  return null;
}

function valueAt(payload: unknown, path: string): unknown {
  let value = payload;
  for (const key of path.split('.')) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) return undefined;
    value = Reflect.get(value, key);
  }
  return value;
}

const textOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
