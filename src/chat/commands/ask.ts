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
  const { options, text, problem } = takeOptions(rest, type === 'review');
  const submission = { ...context.options, ...options, work: { prompt: text, ...(type && { type }) } };
  if (problem) return { kind: 'near_miss', hint: problem, asPrompt: submission };
  if (text !== '') return { kind: 'job', submission };
  const example = type ? `after the word "${type}"` : 'as in "fix the flaky login test"';
  return { kind: 'near_miss', hint: `Say what the agent should do, ${example}.`, asPrompt: undefined };
}
