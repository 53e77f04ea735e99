import type { Core } from '../../core.js';
import { costReport, GROUPINGS, type Grouping, PERIODS, type Period } from '../../costs/report.js';
import { closest } from '../../spelling.js';
import type { Caller, ChatCommand, Reading, Reply } from '../command.js';
import { costMessageOf } from '../views/cost-report.js';
import { isSlight, withoutFiller, wordsOf } from '../words.js';

interface Choice {
  period?: Period;
  by?: Grouping;
}

const USAGE = `Write "cost [${PERIODS.join('|').replaceAll('_', ' ')}] [by ${GROUPINGS.join('|')}]".`;

const TERMS = new Map<string, Choice>([
  ...PERIODS.map((period): [string, Choice] => [period, { period }]),
  ...GROUPINGS.flatMap((by) => [by, `${by}s`].map((word): [string, Choice] => [word, { by }])),
  ['person', { by: 'user' }],
  ['people', { by: 'user' }],
]);
const JOINERS = new Set(['by', 'per', 'for', 'this', 'period']);
/** Words of a report that does not exist, as in `cost last 7 days` or `cost by model`. */
const REPORT_WORD =
  /^(?:\d+[dwm]?|\d{4}(?:-\d\d){1,2}|(?:day|week|month|year|model|job)s?|(?:dai|week|month)ly|past|previous|so|far|and|report)$/;

export const cost: ChatCommand = {
  name: 'cost',
  summary: 'Show what agents have cost',
  arguments: [
    {
      name: 'report',
      description: 'Such as: today, yesterday, week by user, last month by project',
      kind: 'text',
      required: false,
    },
  ],
  options: [],
  read(rest, { options }) {
    const words = wordsOf(
      rest
        .toLowerCase()
        .replace(/(?:--|[—–])?\b(period|by)[= ]/g, '$1 ')
        .replace(/\b(?:last|previous)\s+(week|month)\b/, 'last_$1')
        .replaceAll(',', ' '),
    );
    if (!words) return null;
    const choice = choiceOf(words);
    if (!choice) return slipOf(words);
    if (Object.keys(options).length > 0) return { kind: 'near_miss', hint: `"cost" takes no options. ${USAGE}` };
    return { kind: 'action', run: (core, caller) => replyOf(core, caller, choice) };
  },
};

function replyOf(core: Core, { audiences, trigger }: Caller, choice: Choice): Reply {
  const data = costReport(core, { ...choice, audiences });
  return { data, message: costMessageOf(data, trigger) };
}

/** Null unless every word is understood, and none contradicts another. */
function choiceOf(words: string[]): Choice | null {
  if (JOINERS.has(words.at(-1) ?? '')) return null;
  const choice: Choice = {};
  for (const word of words.filter((each) => !JOINERS.has(each))) {
    const term = TERMS.get(word);
    if (!term || Object.keys(term).some((key) => key in choice)) return null;
    Object.assign(choice, term);
  }
  return choice;
}

/** Null for a sentence that only begins with the word. */
function slipOf(words: string[]): Reading | null {
  const corrected = words.map((word) => (JOINERS.has(word) ? word : (closest(word, TERMS.keys()) ?? word)));
  if (choiceOf(corrected))
    return { kind: 'near_miss', hint: `Did you mean "cost ${corrected.join(' ').replace('last_', 'last ')}"?` };
  const foreign = withoutFiller(corrected).filter(
    (word) => !JOINERS.has(word) && !TERMS.has(word) && !REPORT_WORD.test(word),
  );
  const oneWordOff = foreign.length === 1 && words.length <= 3 && words.at(-2) === 'by';
  const slip = foreign.length === 0 || oneWordOff || isSlight(words);
  return slip ? { kind: 'near_miss', hint: `That is not a report that Errand has. ${USAGE}` } : null;
}
