import { styleText } from 'node:util';
import type { Finding } from '../shared/finding.js';

const LABELS = { ok: 'ok  ', note: 'note', warning: 'warn', failed: 'FAIL' };
const COLOURS = { ok: 'green', note: 'blue', warning: 'yellow', failed: 'red' } as const;

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** A line for each finding, with its fix below it. Colour is left out where standard output takes none. */
export function renderReport(findings: Finding[]): string {
  const width = Math.max(...findings.map(({ check }) => check.length));
  const lines = findings.flatMap(({ check, status, message, fix }) => {
    const label = process.stdout.isTTY && !process.env.NO_COLOR ? styleText(COLOURS[status], LABELS[status]) : null;
    const first = `${label ?? LABELS[status]}  ${check.padEnd(width)}  ${message}`;
    return fix === null ? [first] : [first, `${' '.repeat(width + 8)}→ ${fix}`];
  });
  const count = (wanted: Finding['status']): number => findings.filter(({ status }) => status === wanted).length;
  const verdict = count('failed') === 0 ? 'Nothing failed' : `${counted(count('failed'), 'check')} failed`;
  const warnings = count('warning') === 0 ? '' : `, with ${counted(count('warning'), 'warning')}`;
  return `${lines.join('\n')}\n\n${verdict}${warnings}.\n`;
}
