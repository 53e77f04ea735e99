import { SECOND } from '../../src/clock.js';

const FIRST_MS = 100;
const LONGEST_MS = 5 * SECOND;

/** How long to wait before reconnecting, after `failures` failures in a row. */
export function backOff(failures: number): number {
  return Math.min(FIRST_MS * 2 ** failures, LONGEST_MS) * (1 - Math.random() / 4);
}
