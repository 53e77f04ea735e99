import { createHmac, randomBytes } from 'node:crypto';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import { type Clock, DAY, HOUR, SECOND } from '../../../src/clock.js';
import type { HttpContext } from '../route.js';
import { type ConfigWithToken, isSameSecret } from '../token.js';
import { publicUrlOf, requireOwnPage } from './guards.js';

const LINK_LASTS_MS = HOUR;
const SIGN_IN_LASTS_MS = 30 * DAY;

/**
 * A signed-in browser holds two halves: a cookie that no script can read, and a key that its page sends as a header.
 * Browsers hand a cookie to every port of a host, so the cookie alone must be worth nothing.
 * Both derive from the API token without revealing it: they outlast a restart, and a new token ends them all.
 */
export class SignIns {
  readonly #cookie: string;
  #link: { code: string; until: number } | null = null;

  constructor(
    private readonly settings: ConfigWithToken['http'],
    private readonly clock: Clock,
  ) {
    // Two bots on one host must not overwrite each other's cookie.
    this.#cookie = `errand-${this.#sign('name').slice(0, 8)}`;
  }

  /** The code is in the fragment, which reaches no server and no referrer. Hex is like no token that the log masks. */
  newLink(url: string): string {
    this.#link = { code: randomBytes(16).toString('hex'), until: this.clock.now() + LINK_LASTS_MS };
    return `${this.settings.publicUrl ?? url}/#code=${this.#link.code}`;
  }

  /** Sets the cookie and returns the key; null if the proof is wrong. */
  signIn(c: HttpContext, proof: { code: string } | { token: string }): string | null {
    requireOwnPage(c, this.settings);
    if (!('code' in proof ? this.#redeem(proof.code) : isSameSecret(proof.token, this.settings.token))) return null;
    const claim = `${this.clock.now() + SIGN_IN_LASTS_MS}-${randomBytes(12).toString('hex')}`;
    setCookie(c, this.#cookie, `${claim}.${this.#sign(`cookie ${claim}`)}`, {
      ...this.#scope(c),
      httpOnly: true,
      sameSite: 'Strict',
      maxAge: SIGN_IN_LASTS_MS / SECOND,
    });
    return this.#sign(`key ${claim}`);
  }

  signOut(c: HttpContext): void {
    deleteCookie(c, this.#cookie, this.#scope(c));
  }

  /** Throws a Refusal if the cookie came with a request that the dashboard's own page did not make. */
  isSignedIn(c: HttpContext): boolean {
    const cookie = getCookie(c, this.#cookie);
    if (cookie === undefined) return false;
    requireOwnPage(c, this.settings);
    const [claim = '', signature = ''] = cookie.split('.');
    return (
      isSameSecret(signature, this.#sign(`cookie ${claim}`)) &&
      isSameSecret(c.req.header('Errand-Key') ?? '', this.#sign(`key ${claim}`)) &&
      Number.parseInt(claim, 10) > this.clock.now()
    );
  }

  #redeem(code: string): boolean {
    if (!this.#link || this.#link.until <= this.clock.now() || !isSameSecret(code, this.#link.code)) return false;
    this.#link = null;
    return true;
  }

  #scope(c: HttpContext): { path: string; secure: boolean } {
    const proxy = publicUrlOf(c, this.settings);
    return { path: proxy?.pathname ?? '/', secure: c.req.header('Origin')?.startsWith('https:') ?? false };
  }

  #sign(text: string): string {
    return createHmac('sha256', this.settings.token).update(`dashboard ${text}`).digest('hex');
  }
}
