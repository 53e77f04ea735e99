import { styleText } from 'node:util';
import { plural, withoutEscapes } from '../../src/text.js';
import type { Finding } from '../shared/finding.js';
import { fold } from './fold.js';

const LABELS = { ok: 'ok  ', note: 'note', warning: 'warn', failed: 'FAIL' };
const COLOURS = { ok: 'green', note: 'blue', warning: 'yellow', failed: 'red' } as const;

/** A line for each finding, with its fix below it. */
export function renderReport(findings: Finding[]): string {
  const width = Math.max(...findings.map(({ check }) => check.length));
  const indent = `\n${' '.repeat(width + 8)}`;
  const coloured = process.stdout.isTTY && !process.env.NO_COLOR;
  const lines = findings.map(({ check, status, message, fix }) => {
    const label = coloured ? styleText(COLOURS[status], LABELS[status]) : LABELS[status];
    // Some of it is what an agent or a platform said, which must not steer the terminal.
    const text = withoutEscapes(fix === null ? message : `${message}\n→ ${fix}`);
    return `${label}  ${check.padEnd(width)}  ${fold(text, indent.length).replaceAll('\n', indent)}`;
  });
  const count = (wanted: Finding['status']): number => findings.filter(({ status }) => status === wanted).length;
  const verdict = count('failed') === 0 ? 'Nothing failed' : `${plural(count('failed'), 'check')} failed`;
  const warnings = count('warning') === 0 ? '' : `, with ${plural(count('warning'), 'warning')}`;
  return `${lines.join('\n')}\n\n${verdict}${warnings}.`;
}
