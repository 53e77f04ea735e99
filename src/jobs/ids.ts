import { randomInt } from 'node:crypto';
import { iso } from './job.js';

const REFERENCE = /^(job-\d{4}-\d{2}-\d{2}-)?(?=[a-z]*\d)[a-z\d]{6}$/i;

/** A whole id or its last six characters. One of those is always a digit, so no word is an id. */
export const isJobReference = (text: string): boolean => REFERENCE.test(text);

export const shortId = (id: string): string => id.slice(-6);

/** People type only the last six, so those are unique by themselves. */
export function newJobId(now: number, isTaken: (short: string) => boolean): string {
  for (;;) {
    const short = randomInt(36 ** 6)
      .toString(36)
      .padStart(6, '0');
    if (isJobReference(short) && !isTaken(short)) return `job-${iso(now).slice(0, 10)}-${short}`;
  }
}
