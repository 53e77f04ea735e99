// What follows a doubtful word tells which it is: `sat run test` is a day, `sat solver benchmarks` is not.

const VERBS = new Set(
  `ask run research workflow clara autopilot review please add analyse analyze bump check clean close compare continue
  create debug delete deploy do explain finish find fix generate give go implement investigate let lint look make merge
  migrate move notify open ping prepare publish push read rebase rebuild redeploy refactor remind remove rename rerun
  restart resume retry revert rewrite say see send ship show start stop summarise summarize sync tell tidy triage try
  update upgrade verify write`.split(/\s+/),
);
/** Nouns too, so they are orders only when an object follows: `test the build`, not `test needs a look`. */
const NOUN_VERB_AND_OBJECT =
  /^ +(?:audit|back ?up|benchmark|build|commit|document|draft|email|list|post|pull|release|report|scan|tag|test)(?: (?:the|an?|all|every\w*|it|me|my|our|this|that|what)\b|\s*$)/i;
const COUNTED =
  /^(?:of|or|to|out|different|distinct|separate|other|more|concurrent|parallel|call|point|place|percent|x|px|[kmg]i?b|k|ms|rpm|dpi|[kmg]?hz)$/;
const NOT_PLURAL = /(?:ss|us|is|'s)$|^(?:as|pls|lets|always|perhaps)$/;
const STATEMENT =
  /^,?[^\S\n]+(?:the|an?|i|it|we|they|there|my|our|this|that|is|was|are|has|should|must|needs|counts|of|or so|some(?:one|thing))\b(?![-/]|\.\w)/i;
const SEPARATOR = /^(?::|[^\S\n]*,|[.;](?!\S)|[^\S\n]+[:—–-](?!\S))?\s*/;

const nextWord = (text: string): string => /^[^\S\n]+([\p{L}'-]+)/u.exec(text)?.[1]?.toLowerCase() ?? '';

/** The text ends here, breaks off, or goes on with an order or an option. */
export function beginsRequest(text: string): boolean {
  const breaksOff = /^[^\S\n]*(?:$|[\n,:;]|[.—–-](?!\S)|--\w|\w+=)/.test(text);
  return breaksOff || VERBS.has(nextWord(text)) || NOUN_VERB_AND_OBJECT.test(text);
}

/** The text goes on with what a number before it would count, as in `3 places`. */
export function beginsCountedThing(text: string): boolean {
  const word = nextWord(text);
  return COUNTED.test(word) || (word.endsWith('s') && !NOT_PLURAL.test(word));
}

/** The text goes on as a sentence about the time before it would: `every monday the build fails`. */
export const beginsStatement = (text: string): boolean => STATEMENT.test(text);

/** The request, without the punctuation that parts it from its time. */
export const withoutSeparator = (text: string): string => text.replace(SEPARATOR, '');
