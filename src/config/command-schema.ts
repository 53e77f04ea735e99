import { z } from 'zod';
import { messageOf } from '../errors.js';
import type { Command, CommandArgument } from './config.js';
import { extraEnv } from './extra-env.js';
import { flag, listOf, reference, scalar, section, timeLimit, trimmed, verbatim } from './values.js';

/** A program and its arguments. `key` and `example` are for the messages. */
export function commandLine(key: string, example: string) {
  return z
    .array(verbatim, {
      error: ({ input }) => `Write a list, since no shell splits it: ${key}: ${asList(input) ?? example}`,
    })
    .refine(([program]) => program?.trim(), `Name the program, as in ${key}: ${example}.`)
    .refine(([program = '']) => !/^[^/]+ \S/.test(program), `Put a comma between the words, as in ${key}: ${example}.`);
}

/** Shows the line as a list only when it is plain words, which rules out shell syntax and most secrets. */
function asList(line: unknown): string | null {
  const words = typeof line === 'string' ? line.trim().split(/\s+/) : [];
  if (words.length === 0 || !words.every((word) => /^[a-z./_{}:-]{1,24}$/.test(word))) return null;
  return `[${words.map((word) => (/[{}:]/.test(word) ? `"${word}"` : word)).join(', ')}]`;
}

function patternFault(source: string): string | null {
  try {
    new RegExp(source);
    return null;
  } catch (error) {
    return `This is not a regular expression (${messageOf(error).replace(/.*: /s, '')}). Escape signs with a backslash.`;
  }
}

const pattern = scalar('Write a regular expression, in single quotes.', (source, refuse) => {
  const fault = patternFault(source);
  return fault ? refuse(fault) : source;
});

const choices = z.array(verbatim, { error: 'Write a list, such as [staging, prod].' }).min(1, 'List at least one.');

const argument = z
  .union(
    [
      choices,
      section({
        choices: choices.optional().describe('The values that are allowed.'),
        pattern: pattern.optional().describe('A regular expression that the whole value must match.'),
        default: verbatim.optional().describe('The value when none is given. Without it the argument is required.'),
      }),
    ],
    { error: "Write the choices, as in [staging, prod], or a pattern, as in { pattern: '[a-z]+' }." },
  )
  .transform((written, context): Omit<CommandArgument, 'name'> => {
    const given = Array.isArray(written) ? { choices: written } : written;
    if (given.choices && !given.pattern) return { accepts: { choices: given.choices }, default: given.default ?? null };
    if (given.pattern && !given.choices) return { accepts: { pattern: given.pattern }, default: given.default ?? null };
    context.issues.push({ code: 'custom', message: 'Give either choices or a pattern.', input: written });
    return z.NEVER;
  });

const argumentName = z.string().regex(/^[A-Za-z][\w-]*$/, 'Name an argument with one word that starts with a letter.');

const EXIT_CODE = 'Write an exit code from 1 to 255.';
const exitCode = scalar(EXIT_CODE, (text, refuse) =>
  /^\d+$/.test(text.trim()) && Number(text) >= 1 && Number(text) <= 255 ? Number(text) : refuse(EXIT_CODE),
);
const exitCodes = listOf(exitCode, 'Write a list of exit codes, such as [75].');

const retryRule = section({
  exit_codes: exitCodes.prefault([]).describe('Exit codes that are worth another try.'),
  pattern: pattern.optional().describe('A regular expression, tried on each line of output.'),
});

const RETRY_FORMS = 'Write an exit code, a list of them, a pattern, or { exit_codes, pattern }.';

const retryOn = z
  .union(
    [
      verbatim
        .refine((text) => !/^(true|false|yes|no)$/i.test(text), RETRY_FORMS)
        .transform((text): unknown => (/^[\d\s,-]+$/.test(text) ? { exit_codes: text } : { pattern: text }))
        .pipe(retryRule),
      z.array(exitCode).transform((codes) => ({ exit_codes: codes, pattern: undefined })),
      retryRule,
    ],
    { error: RETRY_FORMS },
  )
  .transform((rule): Command['retryOn'] => ({ exitCodes: rule.exit_codes, pattern: rule.pattern ?? null }));

export const commandSchema = section({
  run: commandLine('run', '[npm, test]').describe('The program and its arguments. {name} stands for one of args.'),
  description: trimmed.optional().describe('What help says about it.'),
  args: z
    .record(argumentName, argument, { error: 'Write each under its name, as in target: [staging, prod].' })
    .prefault({})
    .describe('What people type after its name, in order: a list of choices, or choices or a pattern with a default.'),
  project: reference.optional().describe("The project that it always runs in. By default the request's."),
  timeout: timeLimit.optional().describe('How long it may run, or none. By default types.command.timeout.'),
  idle_timeout: timeLimit.prefault('10m').describe('How long it may be silent, or none.'),
  confirm: flag.prefault(false).describe('Whether it waits for a click before it runs.'),
  admins_only: flag.prefault(false).describe('Whether only admins may run it.'),
  parallel: flag.prefault(false).describe('Whether several runs may overlap.'),
  retry_on: retryOn.prefault([]).describe('When a failure is retried: an exit code, a list, a pattern, or both.'),
  env: extraEnv,
});
