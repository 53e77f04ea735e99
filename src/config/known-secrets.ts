import { existsSync } from 'node:fs';
import { unescape as percentDecode } from 'node:querystring';
import { OWN_SECRETS } from './variables.js';

const SECRET_NAME =
  /(^|_)(TOKEN|KEY|APIKEY|SECRET|PASS|PASSWD|PASSPHRASE|CREDENTIALS|PAT)(_?\d+)?$|PASSWORD$|_SECRET_/i;
const URL_PASSWORD = /:\/\/[^\s:/@]*:([^\s/]+)@/g;
const SHORTEST = 8;
// Masking a word such as "postgres", or a small number, would garble every text that has it.
const COMMON_TEXT = /^([A-Za-z][a-z]{1,10}|[A-Z]{1,11}|\d{1,11})$/;

/** The values among these variables that should never be shown. `named` are secret whatever they are called. */
export function secretsAmong(variables: [name: string, value: string][], named: string[]): string[] {
  const secrets = variables.flatMap(([name, untrimmed]) => {
    const value = untrimmed.trim();
    const passwords = [...value.matchAll(URL_PASSWORD)].flatMap(([, found = '']) => [found, percentDecode(found)]);
    if (OWN_SECRETS.includes(name)) return [value.replace(/^Bot\s+/i, ''), ...passwords];
    if (named.includes(name)) return [value];
    return SECRET_NAME.test(name) && !isKeyFile(value) ? [value, ...passwords] : passwords;
  });
  return [...new Set(secrets)].filter((secret) => secret.length >= SHORTEST && !COMMON_TEXT.test(secret));
}

function isKeyFile(value: string): boolean {
  return value.startsWith('~/') || (value.startsWith('/') && existsSync(value));
}
