import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../../src/config/config.js';
import { messageOf, Refusal } from '../../src/errors.js';

export type ConfigWithToken = Config & { http: { token: string } };

/** Settles the API token. It comes before the log and the core are made, because their masks must know it. */
export function withApiToken(config: Config): ConfigWithToken {
  const { token: configured } = config.http;
  const token = configured ?? keptToken(config.home);
  const secrets = configured === null ? [...config.secrets, token] : config.secrets;
  return { ...config, secrets, http: { ...config.http, token } };
}

function keptToken(home: string): string {
  const path = join(home, 'api-token');
  try {
    const kept = existsSync(path) ? readFileSync(path, 'utf8').trim() : '';
    if (kept !== '') return kept;
    const token = randomBytes(32).toString('hex');
    mkdirSync(home, { recursive: true, mode: 0o700 });
    writePrivately(path, `${token}\n`);
    return token;
  } catch (error) {
    throw new Refusal(
      'invalid',
      `Cannot use ${home}: ${messageOf(error)}. Set ERRAND_HOME to a folder you can write to.`,
    );
  }
}

/** A mode applies only to a new file, so any old one goes first. */
export function writePrivately(path: string, content: string): void {
  rmSync(path, { force: true });
  writeFileSync(path, content, { mode: 0o600, flag: 'wx' });
}

/** Compares digests, so that the time taken tells neither the content nor the length. */
export function isSameSecret(given: string, expected: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(expected));
}
