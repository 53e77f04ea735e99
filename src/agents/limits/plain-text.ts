import { withoutEscapes } from '../../text.js';

// A notice on the same line survives: a warning ends where one begins, and after one it is only advice.
const NOTICE = String.raw`\b(?:you've (?:hit|reached)|limit reached|exceeded|exhausted)\b`;
const REST_OF_WARNING = String.raw`(?:(?!${NOTICE})[^\n"]){0,200}`;
const AFTER_NOTICE = new RegExp(`${NOTICE}.*$`, 'i');
const WARNING = new RegExp(
  `\\b(?:${[
    String.raw`(?:approaching|nearing|close to|near)(?= (?:[\w'.-]{1,30} ){0,5}(?:limit|quota|cap)s?\b)`,
    String.raw`(?:about to|will|may|might|could|almost|nearly|if you|when you|once you|before you|not|haven't) (?:soon |yet )?(?:hit|reach|exceed|exhaust|run out)\w{0,3}`,
    String.raw`(?:(?:used|reached|hit|at) )?(?<![\d.])\d\d?(?:\.\d{1,3})?% (?:of|used|left|remaining)`,
    `limit (?:is )?(?:almost|nearly|not) (?:reached|exceeded|exhausted)`,
    String.raw`limit reached\W{1,4}(?:now using|switch(?:ed|ing) to|falling back)`,
    'now using (?:extra usage|usage credits|your )',
  ].join('|')})${REST_OF_WARNING}`,
  'gi',
);

/** A terminal may wrap in the middle of a word. These are the words worth mending. */
const KEY_WORD = /^(?:limits?|quota|reached|exceeded|exhausted|resets?|again|retry|after|days|hours|minutes|seconds)$/i;

const FLAT_OBJECT = String.raw`\{[^{}]{0,400}\}`;
const RATE_LIMIT_INFO = new RegExp(
  String.raw`(?:rate_limit_info"? ?: ?|(?=\{[^{}]{0,400}isUsingOverage))\{(?:[^{}]|\{(?:[^{}]|${FLAT_OBJECT}){0,400}\}){0,600}\}`,
  'g',
);

/** One line of plain words: no colours, frames, JSON escapes or typographic marks, and nothing that only warns. */
export function plainText(text: string): string {
  return withoutMarkup(text)
    .replace(/\b([a-z]{1,8})\n([a-z]{1,8})\b/gi, (halves, a, b) => (KEY_WORD.test(a + b) ? a + b : halves))
    .replace(WARNING, (warning, at, all) => (AFTER_NOTICE.test(all.slice(Math.max(0, at - 200), at)) ? warning : ' '))
    .replace(/\([a-z]{2,12}[\w/ \n+-]{1,50}\)/gi, (name) => (name.includes('/') ? name.replace(/ ?\n ?/g, '') : name))
    .replace(/\s+/g, ' ')
    .replace(RATE_LIMIT_INFO, (info) => (letsWorkGoOn(info) ? '' : info));
}

function withoutMarkup(text: string): string {
  // JSON is unescaped in place, not parsed: it comes nested in prose, in other JSON, and cut short.
  const unescaped = text.replace(/\\+(u[\da-f]{4}|[nrt"'/])?/gi, (slashes, code?: string) => {
    if (code === undefined) return slashes;
    if (code.length > 1) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
    return /[a-z]/i.test(code) ? '\n' : code;
  });
  return withoutEscapes(unescaped)
    .replace(/[‘’ʼ]/g, "'")
    .replace(/[‐‑]/g, '-')
    .replace(/[\u2500-\u259f\u200b-\u200f*`]/g, ' ')
    .replace(/\s+/g, (space) => (space.includes('\n') ? '\n' : ' '));
}

/** Claude reports its windows on good runs too, and a rejected one is no stop while overage pays. */
function letsWorkGoOn(info: string): boolean {
  return !/\bstatus"? ?: ?"?rejected/.test(info) || /isUsingOverage"? ?: ?true/.test(info);
}
