import { Refusal } from '../../src/errors.js';
import type { Finding } from '../shared/finding.js';

export interface Question {
  message: string;
  /** Shown before it is first asked. */
  hint?: string;
  /** The flag or variable that answers it. */
  flag: string;
  /** An answer that came with the command. If it has no fault, nobody is asked. */
  given: string | undefined;
  /** What Enter alone means. */
  usual?: string;
  /** It is not shown as it is typed, and an empty answer skips it. */
  secret?: boolean;
  /** What is wrong with an answer, and the remedy. */
  fault(answer: string): string | null | Promise<string | null>;
}

/** Whoever `init` is talking to. One course of questions serves a person and a script. */
export interface Dialogue {
  ask(question: Question): Promise<string>;
  /** The first is the usual one. */
  choose(message: string, choices: string[]): Promise<string | undefined>;
  chooseMany(message: string, choices: string[]): Promise<string[]>;
  say(text: string): void;
  /** Steps for a person who is about to be asked for their result. */
  guide(text: string, link: string): void;
  link(text: string, link: string): void;
  warn(text: string): void;
  end(text: string): void;
}

export function tell(dialogue: Dialogue, { status, message, fix }: Finding): void {
  if (status === 'ok') dialogue.say(`${message}.`);
  else dialogue.warn(`${message} ${fix}`);
}

/** Asks nothing: what was not given gets its usual answer, and a fault ends the run. */
export const unattended: Dialogue = {
  async ask({ flag, given, usual = '', fault }) {
    const answer = given ?? usual;
    const wrong = await fault(answer);
    if (wrong) throw new Refusal('invalid', `${flag}: ${wrong}\nNothing was written.`);
    return answer;
  },
  choose: async (_, [first]) => first,
  chooseMany: async () => [],
  say: (text) => console.log(text),
  guide: () => undefined,
  link: (text, link) => console.log(`${text}\n${link}`),
  warn: (text) => console.error(`Warning: ${text}`),
  end: (text) => console.log(text),
};
