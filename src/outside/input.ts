import { z } from 'zod';
import { Refusal } from '../errors.js';
import { closest } from '../spelling.js';
import { clip } from '../text.js';

const MOST_PROBLEMS = 5;

const KINDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
};

/** Parses what a program sent, or refuses it with the name of each field that is at fault. */
export function readInput<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(withoutNulls(schema, input), { error: explain });
  if (result.success) return result.data;
  const problems = result.error.issues.slice(0, MOST_PROBLEMS).map(({ path, message }) => {
    return path.length > 0 ? `${path.join('.')}: ${message}` : message;
  });
  throw new Refusal('invalid', problems.join(' '));
}

/** Many clients write a field that they leave out as null. That is taken, where null has no meaning of its own. */
function withoutNulls(schema: z.ZodType, input: unknown): unknown {
  if (!(schema instanceof z.ZodObject) || typeof input !== 'object' || input === null || Array.isArray(input))
    return input;
  const isAbsent = (name: string, value: unknown): boolean =>
    value === null && Object.hasOwn(schema.shape, name) && !schema.shape[name].safeParse(null).success;
  return Object.fromEntries(Object.entries(input).filter(([name, value]) => !isAbsent(name, value)));
}

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      return issue.input === undefined ? 'This is required.' : `Give ${KINDS[issue.expected] ?? issue.expected}.`;
    case 'invalid_value':
      return `Choose from: ${issue.values.join(', ')}.`;
    case 'too_small':
      if (issue.origin !== 'number') return 'This may not be empty.';
      return issue.inclusive ? `Give ${issue.minimum} or more.` : `Give more than ${issue.minimum}.`;
    case 'too_big':
      return `Give at most ${issue.maximum}${issue.origin === 'string' ? ' characters' : ''}.`;
    case 'unrecognized_keys':
      return unknownFields(issue.keys, issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape) : []);
    default:
      return undefined;
  }
}

function unknownFields(names: string[], known: string[]): string {
  const problems = names.slice(0, MOST_PROBLEMS).map((name) => {
    const meant = closest(name, known);
    return `There is no field "${clip(name, 60)}".${meant ? ` Did you mean ${meant}?` : ''}`;
  });
  return [...problems, known.length > 0 ? `The fields are: ${known.join(', ')}.` : 'Leave it out.'].join(' ');
}
