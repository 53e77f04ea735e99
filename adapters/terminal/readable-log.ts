import { z } from 'zod';
import { inert, type Screen } from './screen.js';

const logLine = z.object({
  level: z.union([z.number(), z.string()]),
  msg: z.string().default(''),
  err: z.object({ message: z.string() }).optional(),
});

/** A log destination for a person: sentences, printed above the prompt, in place of JSON. */
export function readableLog(screen: Screen): { write(line: string): void } {
  return {
    write(line) {
      const { level, msg, err } = logLine.parse(JSON.parse(line));
      const serious = typeof level === 'number' ? level >= 40 : ['warn', 'error', 'fatal'].includes(level);
      screen.print(inert(`${serious ? '⚠️  ' : ''}${msg}${err ? `: ${err.message}` : ''}`));
    },
  };
}
