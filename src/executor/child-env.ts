import type { ExtraEnv } from '../config/config.js';
import { OWN_SECRETS } from '../config/variables.js';

const BASICS = [
  'PATH|HOME|USER|LOGNAME|SHELL|TMPDIR|TZ|LANG|LANGUAGE|LC_[A-Z]+|XDG_(?:CONFIG|CACHE|DATA|STATE)_HOME',
  '(?:HTTPS?|ALL|NO)_PROXY|(?:https?|all|no)_proxy',
  'SSL_CERT_(?:FILE|DIR)|NODE_EXTRA_CA_CERTS|(?:REQUESTS|CURL)_CA_BUNDLE|GIT_SSL_CAINFO',
];
const ALLOWED = new RegExp(`^(?:${BASICS.join('|')})$`);

/** What a child may see of Errand's variables: the basics, those whose names match `vendor`, and its own `env`. */
export function childEnv(source: Record<string, string>, extra: ExtraEnv, vendor?: RegExp): Record<string, string> {
  const isHandedOn = (name: string): boolean =>
    (ALLOWED.test(name) || vendor?.test(name) || extra.pass.includes(name)) && !OWN_SECRETS.includes(name);
  return { ...Object.fromEntries(Object.entries(source).filter(([name]) => isHandedOn(name))), ...extra.set };
}
