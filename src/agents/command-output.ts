import type { Command } from '../config/config.js';
import type { Exit, Link, Listener } from '../executor/supervise.js';
import { withoutEscapes } from '../text.js';
import type { Verdict } from './driver.js';
import { OutputTail } from './output-tail.js';

const ANSWER_BYTES = 256 * 1024;

interface CommandListener extends Listener {
  output(): string;
  judge(exit: Exit): Verdict;
}

export function listenToCommand(command: Command, link: Link): CommandListener {
  const tail = new OutputTail(ANSWER_BYTES);
  const retryPattern = command.retryOn.pattern === null ? null : new RegExp(command.retryOn.pattern);
  let asksForRetry = false;

  function hear(type: 'assistant' | 'error', line: string): void {
    const text = withoutEscapes(line);
    asksForRetry ||= retryPattern?.test(text) ?? false;
    tail.add(text);
    link.emit({ type: 'log', entry: { type, text } });
  }

  return {
    stdout: (line) => hear('assistant', line),
    stderr: (line) => hear('error', line),
    output: () => tail.text(),
    judge({ code, signal }) {
      if (code === 0) return { reason: 'success', error: null, setback: null };
      const ending = signal ? `was killed by ${signal}` : `exited with code ${code}`;
      const passing = asksForRetry || command.retryOn.exitCodes.includes(code);
      return { reason: 'error', error: `${command.name} ${ending}.`, setback: passing ? { kind: 'transient' } : null };
    },
  };
}
