import { cancel, intro, isCancel, log, multiselect, outro, password, select, text } from '@clack/prompts';
import type { Dialogue, Question } from './dialogue.js';
import { fold } from './fold.js';

const INTERRUPTED = 130;

const framed = (words: string): string => fold(words, 4);

/** A person at a terminal, who is asked again after an answer with a fault. */
export function guided(): Dialogue {
  intro('Set up Errand');
  const options = (choices: string[]) => choices.map((value) => ({ value }));
  const link = (words: string, url: string): void => {
    log.step(framed(words));
    // Outside the frame, so that it can be clicked or copied in one piece.
    console.log(`\n${url}\n`);
  };
  return {
    ask,
    choose: async (message, choices) => answered(await select({ message, options: options(choices) })),
    chooseMany: async (message, choices) =>
      answered(await multiselect({ message, options: options(choices), required: false })),
    say: (words) => log.success(framed(words)),
    guide: link,
    link,
    warn: (words) => log.warn(framed(words)),
    end: (words) => outro(framed(words).replaceAll('\n', '\n   ')),
  };
}

async function ask({ message, hint, flag, given, usual, secret, fault }: Question): Promise<string> {
  const wrongAsGiven = given === undefined ? null : await fault(given);
  if (given !== undefined && !wrongAsGiven) return given;
  if (wrongAsGiven) log.error(framed(`${flag}: ${wrongAsGiven}`));
  if (hint) log.info(framed(hint));
  for (;;) {
    const asking = secret ? password({ message }) : text({ message, placeholder: usual, defaultValue: usual });
    const answer = (answered(await asking) ?? '').trim();
    const wrong = secret && answer === '' ? null : await fault(answer);
    if (!wrong) return answer;
    log.error(framed(wrong));
  }
}

function answered<Answer>(answer: Answer): Exclude<Answer, symbol> {
  if (!isCancel(answer)) return answer as Exclude<Answer, symbol>;
  cancel('Nothing was written.');
  process.exit(INTERRUPTED);
}
