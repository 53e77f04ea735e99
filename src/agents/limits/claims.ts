/** A phrase which says that some limit was met: `hit your weekly limit`, `Context limit reached`. */
export interface Claim {
  index: number;
  phrase: string;
}

const WORD = String.raw`(?:[\w'$%/-]|[.,](?=\d)){1,40}`;
const NOUN = '(?:limit|quota|cap|allowance|allocation|allotment|budget)s?';
const HAVE_MET = '(?:hit|reached|exceed(?:s|ed)?|exhausted|used (?:up|all|100%)|over (?:your|the))';
const WAS_MET = '(?:(?:has|have|been|is|are|was|were|now) ){0,3}(?:reached|exceeded|hit|exhausted|used up|depleted)';
const CLAIM = new RegExp(
  `\\b(?:${[
    `${HAVE_MET}(?: ${WORD}){0,7}? ${NOUN}`,
    `${HAVE_MET} (?:of )?your(?: ${WORD}){0,4}? (?:capacity|usage|messages|requests)`,
    `(?:${NOUN}|usage)(?: (?:of|for|on)(?: ${WORD}){1,5}?| \\(${WORD}\\))? ${WAS_MET}`,
    `(?:out of|no more)(?: ${WORD}){0,3}? (?:usage|quota|messages|requests)`,
    '(?:rate|usage|speed)[ -]limited',
  ].join('|')})\\b`,
  'gi',
);
const NAME_BEFORE = new RegExp(`(?:${WORD} ){0,4}$`);
const STARTS_WITH_NOUN = new RegExp(`^(?:${NOUN}|usage)`, 'i');

/** Windows that pass, and so limits that waiting lifts. */
const WINDOW =
  /\b(?:rate|speed|hourly|daily|weekly|monthly|\w+-(?:hour|day)|per[ -](?:sec|min|hour|day|week|month)\w*|[rt]p[md])\b/i;
/** Limits on one request, one run or the machine, which no wait lifts. */
const FIXED =
  /\b(?:context|size|length|turns?|steps?|iterations?|loops?|recursion|depth|nesting|memory|heap|stack|cpu|disk|storage|files?|watchers?|descriptors?|characters?|bytes?|\d*[kmg]i?b|lines?|pages?|images?|attachments?|payload|prompt|input|output|tools?|retry|retries|attempts?|redirects?|time|timeout|subagents?|max_\w+)\b/i;
/** A cap on one run, unless it is the account's. */
const PER_RUN = /\b(?:tokens?|budget|cost|price|max|maximum)\b/i;
const ACCOUNT = /\b(?:your|usage|quotas?|plan|account|spend(?:ing)?)\b/i;

export function findClaims(text: string): Claim[] {
  return Array.from(text.matchAll(CLAIM), ({ 0: words, index }) => {
    const before = STARTS_WITH_NOUN.test(words) ? text.slice(Math.max(0, index - 50), index) : '';
    return { index, phrase: (NAME_BEFORE.exec(before)?.[0] ?? '') + words };
  });
}

/** Names are open-ended, so a limit counts as one on usage unless its name says otherwise. */
export function isAboutUsage({ phrase }: Claim): boolean {
  if (WINDOW.test(phrase)) return true;
  if (FIXED.test(phrase)) return false;
  if (ACCOUNT.test(phrase)) return true;
  // Any program says that some limit was "exceeded"; a plan's are "hit" or "reached".
  return !PER_RUN.test(phrase) && (!/exceed/i.test(phrase) || /\b(?:session|message|request)s? limit/i.test(phrase));
}
