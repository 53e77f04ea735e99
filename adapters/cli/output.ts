import type { Job } from '../../src/jobs/job.js';

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what a terminal would obey
const CONTROLS = /[\0-\x08\x0b-\x1f\x7f-\x9f]/g;

/** An agent's words must not steer the terminal. A pipe or a file gets them as they are. */
const shownOn = (stream: NodeJS.WriteStream, text: string): string =>
  stream.isTTY ? text.replace(CONTROLS, '') : text;

/** Waits while the reader is behind. */
export async function print(content: string | Buffer): Promise<void> {
  const { stdout } = process;
  if (stdout.write(stdout.isTTY ? shownOn(stdout, content.toString()) : content)) return;
  await new Promise((resolve) => stdout.once('drain', resolve));
}

export const printJson = (value: unknown): void => void process.stdout.write(`${JSON.stringify(value)}\n`);

/** For the person, and not for whatever reads standard output. */
export const remark = (text: string): void => void process.stderr.write(`${shownOn(process.stderr, text)}\n`);

/** A CLI may exit with 0 and still have failed. */
export function exitCodeOf({ status, exit_code: code }: Job): number {
  if (status === 'done') return 0;
  return code !== null && code > 0 && code < 256 ? code : 1;
}
