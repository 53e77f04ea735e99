import { z } from 'zod';
import type { ExtraEnv } from './config.js';
import { expandHome, type PathBase } from './paths.js';
import { listOf, verbatim } from './values.js';
import { OWN_SECRETS } from './variables.js';

const EXPECTED = 'Write a list of names to hand on, such as [GH_TOKEN], or a map, such as { CI: "true" }.';

const name = z.string({ error: EXPECTED }).regex(/^[A-Za-z_]\w*$/, `This is not a variable's name. ${EXPECTED}`);

const passed = name.refine((given) => !OWN_SECRETS.includes(given), {
  error: ({ input }) => `${input} is Errand's own secret, which no job gets. Give the job a token of its own.`,
});

const assigned = verbatim
  .refine((text) => !/^\$\{?(?!HOME\b)[A-Z_]+\}?$/.test(text), `Variables are not expanded. ${EXPECTED}`)
  .prefault('');

/** The `env` key of an agent or a command. */
export const extraEnv = z
  .union([listOf(passed, EXPECTED), z.record(name, assigned)], { error: EXPECTED })
  .prefault([])
  .describe("Further variables: a list of names to hand on from Errand's environment, or a map of values.");

export function resolveExtraEnv(env: z.output<typeof extraEnv>, base: PathBase): ExtraEnv {
  if (Array.isArray(env)) return { pass: env, set: {} };
  const entries = Object.entries(env).map(([key, text]) => [key, expandHome(text, base)]);
  return { pass: [], set: Object.fromEntries(entries) };
}
