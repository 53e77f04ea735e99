import type { Meter, ModelTokens } from '../executor/attempt.js';
import type { Tokens } from '../jobs/job.js';

export const NO_TOKENS: Tokens = { input: 0, output: 0, cache_read: 0, cache_write: 0 };

export function sumTokens(counts: Iterable<Tokens>): Tokens {
  const sum = { ...NO_TOKENS };
  for (const tokens of counts) {
    sum.input += tokens.input;
    sum.output += tokens.output;
    sum.cache_read += tokens.cache_read;
    sum.cache_write += tokens.cache_write;
  }
  return sum;
}

export interface Split {
  tokens: Tokens;
  byModel: ModelTokens[];
}

/** Adds up what each model used. Null where none used anything. */
export function splitByModel(uses: ModelTokens[]): Split | null {
  const used = uses.filter(({ tokens }) => countTokens(tokens) > 0);
  const sumOf = (some: ModelTokens[]): Tokens => sumTokens(some.map(({ tokens }) => tokens));
  const models = [...new Set(used.map(({ model }) => model))];
  const byModel = models.map((model) => ({ model, tokens: sumOf(used.filter((use) => use.model === model)) }));
  return used.length > 0 ? { tokens: sumOf(used), byModel } : null;
}

/** What a session's running total has grown by since the meter was read. */
export function tokensSince(total: Tokens, meter: Meter | null): Tokens {
  const since = (kind: keyof Tokens): number => Math.max(0, total[kind] - (meter?.[kind] ?? 0));
  return {
    input: since('input'),
    output: since('output'),
    cache_read: since('cache_read'),
    cache_write: since('cache_write'),
  };
}

export const countTokens = ({ input, output, cache_read, cache_write }: Tokens): number =>
  input + output + cache_read + cache_write;
