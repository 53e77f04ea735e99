import { NOT_UTF8, UNDECODED } from './text-file.js';

export interface Assignment {
  name: string;
  value: string;
  line: number;
}

interface Dotenv {
  assignments: Assignment[];
  /** No message quotes its line, which may hold a secret. */
  faults: { key: string | null; line: number; message: string }[];
}

const ASSIGNMENT = /^\s*(?:export\s+)?([A-Za-z_][\w.-]*)\s*(?:=|:\s)(.*)$/s;
const CLOSING_QUOTES: Record<string, string> = { '"': '"', "'": "'", '`': '`', '“': '”', '„': '“', '‘': '’' };
const ESCAPES: Record<string, string> = { n: '\n', r: '\r' };

/** Reads `.env` text. Unlike the usual parsers it keeps line numbers, and reports what it does not understand. */
export function parseDotenv(text: string): Dotenv {
  const result: Dotenv = { assignments: [], faults: [] };
  const lines = text.split('\n');
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    const source = lines[index] ?? '';
    if (/^\s*(#|$)/.test(source)) continue;
    const [, name, rest = ''] = ASSIGNMENT.exec(source) ?? [];
    if (name === undefined) {
      result.faults.push({ key: null, line, message: 'Write NAME=value, or start the line with # for a comment.' });
      continue;
    }
    const closing = CLOSING_QUOTES[rest.trim().charAt(0)];
    const read = closing ? readQuoted([rest.trimStart(), ...lines.slice(line)], closing) : readBare(name, rest);
    if ('fault' in read) result.faults.push({ key: name, line, message: read.fault });
    else if (read.value.includes(UNDECODED)) result.faults.push({ key: name, line, message: NOT_UTF8 });
    else {
      result.assignments.push({ name, value: read.value, line });
      index += read.furtherLines;
    }
  }
  return result;
}

type Reading = { value: string; furtherLines: number } | { fault: string };

function readBare(name: string, rest: string): Reading {
  if (name.endsWith('_CHANNEL') && /(^|,)\s*#[^\s#]/.test(rest)) {
    return { fault: `An unquoted # starts a comment. Put the value in quotes, as in ${name}="#dev", or drop the #.` };
  }
  return { value: rest.replace(/(\s#|^#(\s|$)).*/s, '').trim(), furtherLines: 0 };
}

function readQuoted(lines: string[], closing: string): Reading {
  const text = lines.join('\n').slice(1);
  const body = closing === '"' ? String.raw`(?:[^"\\]|\\.)*` : `[^${closing}]*`;
  const [, quoted, after = ''] = new RegExp(`^(${body})${closing}([^\n]*)`, 's').exec(text) ?? [];
  if (quoted === undefined || !/^\s*(#|$)/.test(after)) {
    return { fault: 'The quotes do not enclose the value. Put one pair around all of it.' };
  }
  const value = closing === '"' ? quoted.replace(/\\([nr"\\$])/g, (_, char: string) => ESCAPES[char] ?? char) : quoted;
  return { value, furtherLines: quoted.split('\n').length - 1 };
}
