import { EventEmitter } from 'node:events';
import { type Logger, pino, stdSerializers, stdTimeFunctions } from 'pino';
import type { Config } from './config/config.js';
import type { Mask } from './secrets.js';

export type { Logger };

interface LogOptions {
  level: Config['logLevel'];
  mask: Mask;
  /** Standard error, unless given. */
  destination?: { write(line: string): void };
}

/** Errand's own log, as masked JSON lines. A full disk or a closed pipe costs lines, never the process. */
export function createLog({ level, mask, destination = process.stderr }: LogOptions): Logger {
  if (destination instanceof EventEmitter && !destination.listeners('error').includes(dropLine)) {
    destination.on('error', dropLine);
  }
  const write = (line: string): void => {
    try {
      destination.write(mask(line));
    } catch {
      dropLine();
    }
  };
  return pino(
    {
      level,
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: stdSerializers.err, error: stdSerializers.err },
    },
    { write },
  );
}

function dropLine(): void {
  // The log is where a failure would be reported, so its own has nowhere to go.
}
