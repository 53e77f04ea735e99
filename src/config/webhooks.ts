import { z } from 'zod';
import type { Config, IncomingHook, OutgoingHook } from './config.js';
import { byName } from './names.js';
import type { Report } from './problems.js';
import type { Settings } from './schema.js';
import type { Scope } from './scope.js';
import { listOf, named, oneOf, scalar, section, verbatim, webAddress, wording } from './values.js';
import { VARIABLE_NAMES } from './variables.js';

const ENDINGS = ['done', 'failed', 'cancelled'] as const;

const NAME_IT = 'Name the variable that holds the secret, as in secret_env: CI_HOOK_SECRET.';
const secretVariable = scalar(NAME_IT, (text, refuse) => {
  const name = text.trim();
  if (VARIABLE_NAMES.includes(name)) return refuse(`${name} is Errand's own. Give the webhook a secret of its own.`);
  return /^[A-Za-z_]\w*$/.test(name) ? name : refuse(NAME_IT);
});

const FILTER_FORM = 'Write a dotted path and a value or a list, as in workflow_run.conclusion: [failure, timed_out].';
const filter = z.record(
  z.string().regex(/^[^\s.]+(\.[^\s.]+)*$/, FILTER_FORM),
  z.union([z.array(verbatim).min(1, 'List at least one.'), verbatim.transform((text) => [text])], {
    error: FILTER_FORM,
  }),
  { error: FILTER_FORM },
);

const webhook = section({
  secret_env: secretVariable.describe('The variable that holds the secret for the signature.'),
  request: wording('Write what to do, in quotes if it has braces.')
    .optional()
    .describe('What an incoming call starts. {a.path} stands for a value of the payload.'),
  filter: filter.optional().describe('For each dotted path, the values of which an incoming payload must have one.'),
  url: webAddress.optional().describe('Where to post when a job ends.'),
  on: listOf(oneOf(ENDINGS), 'Write a list, such as [done, failed].')
    .refine((endings) => endings.length > 0, 'List at least one, or leave the key out for all three.')
    .optional()
    .describe('Which endings are posted to url. By default done, failed and cancelled.'),
});

export const webhooksSchema = named(webhook, 'ci: { secret_env: CI_HOOK_SECRET, request: run test }');

export function hookVariables(written: Settings['webhooks']): string[] {
  return Object.values(written).map(({ secret_env }) => secret_env);
}

export function resolveWebhooks(
  settings: Settings,
  env: Record<string, string>,
  scope: Scope,
): Pick<Config, 'incomingHooks' | 'outgoingHooks'> {
  checkNotHandedOn(settings, scope.report);
  const incoming: IncomingHook[] = [];
  const outgoing: OutgoingHook[] = [];
  for (const [key, entry] of Object.entries(settings.webhooks)) {
    const report: Report = (path, message) => scope.report(['webhooks', key, ...path], message);
    const { request, url } = entry;
    const hook = { name: key.toLowerCase(), secret: readSecret(entry.secret_env, env, report) };
    if (request && !url) {
      if (entry.on) report(['on'], 'This is for a webhook with a url. To choose among incoming calls, use filter.');
      incoming.push({ ...hook, request, filter: entry.filter ?? {} });
    } else if (url && !request) {
      if (entry.filter) report(['filter'], 'This is for a webhook with a request. To choose among endings, use on.');
      outgoing.push({ ...hook, url, on: [...new Set(entry.on ?? ENDINGS)] });
    } else report([], 'Give either request, to start a job when called, or url, to post there when a job ends.');
  }
  return { incomingHooks: byName(incoming), outgoingHooks: byName(outgoing) };
}

function readSecret(name: string, env: Record<string, string>, report: Report): string {
  const secret = Object.hasOwn(env, name) ? env[name]?.trim() : undefined;
  if (secret) return secret;
  // What does not look like a variable's name may be the secret itself.
  const isName = /^[A-Z]+(_[A-Z\d]+)+$/.test(name);
  report(['secret_env'], isName ? `${name} is not set. Add it to .env.` : `No such variable is set. ${NAME_IT}`);
  return '';
}

function checkNotHandedOn(settings: Settings, report: Report): void {
  const secrets = hookVariables(settings.webhooks);
  for (const kind of ['agents', 'commands'] as const) {
    for (const [key, { env }] of Object.entries(settings[kind])) {
      const name = Array.isArray(env) && env.find((passed) => secrets.includes(passed));
      if (name) report([kind, key, 'env'], `${name} is a webhook's secret, which no job gets. Remove it here.`);
    }
  }
}
