import { MINUTE } from '../../clock.js';
import { zoneNamed } from '../../schedules/written-zone.js';
import * as causes from './causes.js';
import { findClaims, isAboutUsage } from './claims.js';
import { limitedModel } from './limited-model.js';
import { plainText } from './plain-text.js';
import { findResets, type Reader, type Reset } from './reset-time.js';

export type LimitKind = 'limit' | 'limit_no_time' | 'transient' | 'not_limit';

export interface LimitOptions {
  now: Date;
  /** The IANA zone of a time that names none. */
  zone: string;
}

export interface Limit {
  kind: LimitKind;
  /** The stated instant, with no margin. Set only for `limit`. */
  resetAt: Date | null;
}

export interface Notice extends Limit {
  /** The time was given only to the minute or coarser, so the limit may last until that minute's end. */
  toTheMinute: boolean;
  /** The model or family, when the notice limits only that. */
  model: string | null;
}

type Verdict = { kind: 'limit'; reset: Reset } | { kind: Exclude<LimitKind, 'limit'>; reset?: undefined };

const DAILY = /\bdaily\b|per[ _-]?day/i;
const RENEWS = /\b(?:limit|quota|allowance|usage|access|credit)s? (?:will )?(?:be )?(?:reset|renew|refresh|refill)/i;
const LONGEST_BACK_OFF = 5 * MINUTE;

/** Says whether an agent's error text is a usage limit, and when that limit ends. Throws only for bad options. */
export function readLimit(text: string, options: LimitOptions): Limit {
  const { kind, resetAt } = readNotice(text, options);
  return { kind, resetAt };
}

/** `readLimit`, with what is needed to put an agent on hold. */
export function readNotice(text: string, { now, zone }: LimitOptions): Notice {
  if (!(now instanceof Date) || Number.isNaN(now.getTime())) {
    throw new RangeError('The option `now` is not a valid Date. Pass new Date() for the present.');
  }
  const plain = plainText(text);
  const { kind, reset } = judgeLog(plain, { now: now.getTime(), zone: zoneNamed(zone) });
  return {
    kind,
    resetAt: reset ? new Date(reset.at) : null,
    toTheMinute: reset?.toTheMinute ?? false,
    model: kind === 'limit' || kind === 'limit_no_time' ? limitedModel(plain) : null,
  };
}

/** What the CLI went on to retry did not stop it, so the words after its last retry decide. */
function judgeLog(text: string, reader: Reader): Verdict {
  const retry = [...text.matchAll(causes.RETRYING)].at(-1);
  if (!retry) return judge(text, reader) ?? { kind: 'not_limit' };
  const ending = judge(text.slice(retry.index + retry[0].length), reader);
  if (ending) return ending;
  const cause = judge(text, reader);
  const outlastsRetries = cause?.kind === 'not_limit' || (cause?.reset?.at ?? 0) > reader.now + LONGEST_BACK_OFF;
  return cause && outlastsRetries ? cause : { kind: 'transient' };
}

/** The most specific evidence wins: words before error codes, and codes before an HTTP status. */
function judge(text: string, reader: Reader): Verdict | null {
  if (causes.NO_ALLOWANCE.test(text) || causes.NEVER_FITS.test(text)) return { kind: 'not_limit' };
  if (causes.NOT_YOUR_LIMIT.test(text)) return { kind: 'transient' };

  const claims = findClaims(text);
  const claim = claims.findLast(isAboutUsage);
  const busy = causes.SERVER_BUSY.test(text);
  const coded = !busy && causes.LIMIT_CODE.test(text);
  const throttled = causes.THROTTLED.test(text);
  const noMoney = causes.NO_MONEY.test(text);
  // Whatever its name, a limit that resets is one that waiting lifts.
  const renews = RENEWS.test(text) || ((claims.length > 0 || noMoney) && /\bresets\b/i.test(text));

  const reset = claim || coded || renews || (throttled && !busy) ? trustedReset(text, claim?.index ?? 0, reader) : null;
  if (reset) return reset.isDelay && reset.at === reader.now ? { kind: 'transient' } : { kind: 'limit', reset };
  if (noMoney) return { kind: 'not_limit' };
  if (claim || coded) return { kind: 'limit_no_time' };
  if (causes.BAD_REQUEST.test(text)) return { kind: 'not_limit' };
  if (busy || throttled || causes.PASSING_FAULT.test(text)) return { kind: 'transient' };
  return claims.length > 0 ? { kind: 'not_limit' } : null;
}

function trustedReset(text: string, claimIndex: number, reader: Reader): Reset | null {
  const daily = DAILY.test(text);
  for (const reset of findResets(text, claimIndex, reader)) {
    // Google attaches the per-minute window's hint to a spent daily quota too.
    if (!(daily && reset.isDelay && !reset.toTheMinute && reset.at <= reader.now + MINUTE)) return reset;
  }
  return null;
}
