import { isUtf8 } from 'node:buffer';
import { parseJson } from './json.js';
import { escapeRegExp, headline } from './text.js';

export type Mask = (text: string) => string;

const REDACTED = '[redacted]';

// Not the middle of a word, though an escape, a percent code or a terminal colour may come just before.
const WORD_START = String.raw`(?:(?<![A-Za-z0-9])|(?<=\\[nrtbf]|\\u[0-9a-f]{4}|%[0-9A-F]{2}|\[[0-9;]{0,20}m))`;

/** Each kind of token as its prefix and the rest, strict enough to pass over placeholders like `xoxb-your-token`. */
const TOKEN_SHAPES: [prefix: RegExp, rest: RegExp][] = [
  [/xox[abeprs]-/, /\d[\w-]{8,}/], // Slack
  [/xapp-/, /\d[\w-]{8,}/],
  [/https:\/\/hooks\.slack\.com\/services\//, /T\w+\/B\w+\/\w{20,}/],
  [/[MNO][DTjz]/, /[A-Za-z0-9]{21,26}\.[\w-]{6}\.[\w-]{27,}/], // Discord
  [/sk-ant-/, /(?=[a-z_-]{0,40}[A-Z\d])[\w-]{16,}/], // Anthropic
  [/sk-/, /(?:(?:proj|svcacct|admin)-[\w-]{32,}|[A-Za-z0-9]{32,})/], // OpenAI
  [/AIza/, /[\w-]{35,}/], // Google
  [/gh[pousr]_/, /[A-Za-z0-9]{30,}/], // GitHub
  [/github_pat_/, /\d\w{30,}/],
  [/glpat-/, /[\w-]{20,}/], // GitLab
  [/npm_/, /[A-Za-z0-9]{36,}/],
  [/A[KS]IA/, /[A-Z0-9]{16}\b/], // AWS
];

// Looking behind only once a prefix has matched is several times faster than doing so at every character.
const TOKENS = new RegExp(
  TOKEN_SHAPES.map(([prefix, rest]) => `${prefix.source}(?<=${WORD_START}${prefix.source})${rest.source}`).join('|'),
  'g',
);
const UNESCAPED_QUOTE = /"(?<=(?<!\\)(?:\\\\)*")/;

/** Returns a function that hides these secrets and well-known kinds of token. JSON stays JSON. */
export function createMask(secrets: string[]): Mask {
  const forms = [...new Set(secrets.filter((secret) => secret.trim() !== '').flatMap(writtenForms))];
  forms.sort((a, b) => b.length - a.length);
  const patterns = forms.length > 0 ? [new RegExp(forms.map(escapeRegExp).join('|'), 'g'), TOKENS] : [TOKENS];

  return function mask(text: string): string {
    if (patterns.every((pattern) => text.search(pattern) < 0)) return text;
    if (/^\s*["[{]/.test(text) && parseJson(text) !== undefined) return mapJsonStrings(text, mask);
    return patterns.reduce((masked, pattern) => masked.replace(pattern, REDACTED), text);
  };
}

/** The start of a text, on one line. It is masked before it is cut, so that no part of a secret is left. */
export const excerpt = (text: string, length: number, mask: Mask): string =>
  headline(mask(text.slice(0, 10_000)), length);

/** A copy of plain JSON data. */
export const maskData = <Value>(value: Value, mask: Mask): Value => JSON.parse(mask(JSON.stringify(value))) as Value;

/** A file's content, byte for byte but for its secrets. One that is not text is left alone, since a change would break it. */
export function maskFile(content: Buffer, mask: Mask): Buffer {
  // Latin-1 gives every byte back, whatever the encoding really is.
  const encoding = isUtf8(content) ? 'utf8' : 'latin1';
  // A NUL alone proves nothing: `env -0` prints text.
  if (encoding === 'latin1' && content.includes(0)) return content;
  return Buffer.from(mask(content.toString(encoding)), encoding);
}

function writtenForms(secret: string): string[] {
  // A tool's JSON output is escaped twice once it is quoted in a log line.
  const escaped = escapeJson(secret);
  const wellFormed = Buffer.from(secret).toString();
  const formEncoded = new URLSearchParams({ '': secret }).toString().slice(1);
  return [secret, escaped, escapeJson(escaped), encodeURIComponent(wellFormed), formEncoded];
}

/** Changes the strings alone, decoded, so that no replacement can cut an escape, a number or the structure. */
function mapJsonStrings(json: string, change: (text: string) => string): string {
  return json
    .split(UNESCAPED_QUOTE)
    .map((part, index) => {
      if (index % 2 === 0) return part;
      const text: string = JSON.parse(`"${part}"`);
      const changed = change(text);
      return changed === text ? part : escapeJson(changed);
    })
    .join('"');
}

function escapeJson(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}
