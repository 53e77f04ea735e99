import { Refusal } from '../../errors.js';
import type { ChatCommand, ReadContext, Reading } from '../command.js';
import { OPTION_SUMMARIES, takeOptions } from '../options.js';

export const ask: ChatCommand = {
  name: 'ask',
  summary: 'Give an agent a job. The word "ask" is optional',
  arguments: [{ name: 'prompt', description: 'What the agent should do', kind: 'text', required: true }],
  options: OPTION_SUMMARIES,
  read: (rest, context) => readPrompt(rest, context),
};

/** Reads a prompt that may have options of its own before it. */
export function readPrompt(rest: string, context: ReadContext, type?: string): Reading {
  const typed = type === undefined ? {} : { type };
  try {
    const { options, text } = takeOptions(rest);
    if (text !== '')
      return { kind: 'job', submission: { ...context.options, ...options, work: { prompt: text, ...typed } } };
    const hint = type
      ? `Say what the agent should do, after the word "${type}".`
      : 'Say what the agent should do, as in "fix the flaky login test".';
    return { kind: 'near_miss', hint, asPrompt: undefined };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return {
      kind: 'near_miss',
      hint: error.message,
      asPrompt: { ...context.options, work: { prompt: rest, ...typed } },
    };
  }
}
