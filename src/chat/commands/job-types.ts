import type { JobType } from '../../config/config.js';
import { alternatives } from '../../spelling.js';
import type { ChatCommand } from '../command.js';
import { OPTION_SUMMARIES, REVIEW_OPTION_SUMMARIES } from '../options.js';
import { wordsOf } from '../words.js';
import { readPrompt } from './ask.js';

// "review and fix the parser" is a sentence that happens to start with the word.
const SENTENCE = /^(and|or|then|&|is|are|was|has|should)\s/i;

/** A job type is data, and its name is a command word. */
export function commandOfType({ name, description, routines }: JobType): ChatCommand {
  const choices = routines && Object.keys(routines);
  const what = choices
    ? `One of ${choices.join(', ')}`
    : name === 'workflow'
      ? 'The slash command and its arguments'
      : 'What it is about';
  return {
    name,
    summary: description,
    arguments: [{ name: choices ? 'routine' : 'prompt', description: what, kind: 'text', required: true }],
    options: name === 'review' ? [...REVIEW_OPTION_SUMMARIES, ...OPTION_SUMMARIES] : OPTION_SUMMARIES,
    read(rest, context) {
      if (SENTENCE.test(rest)) return null;
      const reading = readPrompt(rest, context, name);
      const work = reading.kind === 'job' ? reading.submission.work : null;
      if (!choices || !work || !('prompt' in work)) return reading;
      const [routine = ''] = work.prompt.split(/\s/, 1);
      if (choices.includes(routine.toLowerCase())) return reading;
      const isSlip = wordsOf(work.prompt)?.length === 1;
      return isSlip
        ? { kind: 'near_miss', hint: `${name} has no routine called "${routine}". ${alternatives(routine, choices)}` }
        : null;
    },
  };
}
