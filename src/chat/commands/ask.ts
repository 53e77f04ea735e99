import { Refusal } from '../../errors.js';
import type { ChatCommand } from '../command.js';
import { OPTION_SUMMARIES, takeOptions } from '../options.js';

export const ask: ChatCommand = {
  name: 'ask',
  summary: 'Give an agent a job. The word "ask" is optional',
  arguments: [{ name: 'prompt', description: 'What the agent should do', kind: 'text', required: true }],
  options: OPTION_SUMMARIES,
  read(rest, context) {
    try {
      const { options, text } = takeOptions(rest);
      if (text === '')
        return {
          kind: 'near_miss',
          hint: 'Say what the agent should do, as in "fix the flaky login test".',
          asPrompt: undefined,
        };
      return { kind: 'job', submission: { ...context.options, ...options, work: { prompt: text } } };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { kind: 'near_miss', hint: error.message, asPrompt: { ...context.options, work: { prompt: rest } } };
    }
  },
};
