import { closeSync, mkdirSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { messageOf, Refusal } from '../../src/errors.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Writes all of the files or none, each private and never over another. */
export function writeNewFiles(folder: string, files: { path: string; text: string }[]): void {
  const made: string[] = [];
  // A signal that has a listener waits for the event loop, and so cannot land between two writes.
  const putOff = (): void => undefined;
  for (const signal of SIGNALS) process.on(signal, putOff);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    for (const { path, text } of files) {
      closeSync(openSync(path, 'wx', 0o600));
      made.push(path);
      writeFileSync(path, text);
    }
  } catch (error) {
    for (const path of made) rmSync(path, { force: true });
    const remedy = 'Nothing was written. Mend that, or set ERRAND_HOME to another folder.';
    throw new Refusal('invalid', `Cannot write to ${folder}: ${messageOf(error)}. ${remedy}`);
  } finally {
    for (const signal of SIGNALS) process.off(signal, putOff);
  }
}
