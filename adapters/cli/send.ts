import { Refusal } from '../../src/errors.js';
import type { CommandLineReply } from '../../src/outside/command-line.js';
import type { CommandLine } from '../../src/outside/command-line-reading.js';
import { callBot, openRequest, piecesOf } from '../client/request.js';
import type { Invocation } from './arguments.js';
import { exitCodeOf, print, printJson, remark } from './output.js';

// The bot has the last word on a prompt's size. This only keeps an endless input out of memory.
const MOST_INPUT_BYTES = 1024 * 1024;

/** Has the running bot carry out a chat command. */
export async function send(invocation: Invocation): Promise<void> {
  const { flags, words } = invocation;
  if (flags.has('csv')) return printCsv(words.slice(1));
  const reply = await ask(invocation);
  const json = flags.has('json');

  if (flags.has('follow') || flags.has('wait')) {
    const { followLog, waitFor } = await import('./wait.js');
    if (reply.about) return flags.has('follow') ? followLog(reply.about, json) : waitFor(reply.about, reply.text, json);
    remark('There is no one job to wait for.');
  }
  if (json) printJson(reply.data ?? reply.job ?? { text: reply.text, ...(reply.file && { file: reply.file }) });
  else if (reply.job?.status === 'failed') remark(reply.text);
  else await printReply(words[0]?.toLowerCase() === 'diff', reply);
  // A budget refuses a job by failing it at once.
  if (reply.job?.status === 'failed') process.exitCode = exitCodeOf(reply.job);
}

/** Standard input is read only when it is asked for, since many callers leave it open and never write. */
async function ask({ words, literal }: Invocation): Promise<CommandLineReply> {
  const post = (body: CommandLine): Promise<CommandLineReply> => callBot('/api/cli/commands', { body });
  const line = { words: words.filter((word) => word !== '-'), literal };
  if (words.includes('-')) return refuseIfLacking(await post({ ...line, input: await readInput() }));
  const reply = await post(line);
  if (!reply.lacksPrompt || process.stdin.isTTY) return refuseIfLacking(reply);
  return refuseIfLacking(await post({ ...line, input: await readInput() }));
}

function refuseIfLacking(reply: CommandLineReply): CommandLineReply {
  if (reply.lacksPrompt) throw new Refusal('invalid', reply.text);
  return reply;
}

async function readInput(): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of process.stdin) {
    chunks.push(chunk);
    bytes += chunk.length;
    if (bytes > MOST_INPUT_BYTES)
      throw new Refusal(
        'too_large',
        'The prompt is over the limit of 1 MB. Put the text in a file in the project, and name the file.',
      );
  }
  const input = Buffer.concat(chunks);
  // Windows PowerShell saves text as UTF-16.
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[input.toString('hex', 0, 2)];
  return new TextDecoder(encoding).decode(input);
}

/** A file has standard output to itself, so that `errand diff | git apply` works, and is empty if there is none. */
async function printReply(wantsFile: boolean, { text, file }: CommandLineReply): Promise<void> {
  if (!wantsFile && !file) return print(`${text}\n`);
  remark(text);
  if (file) await print(Buffer.from(file.base64, 'base64'));
}

async function printCsv(words: string[]): Promise<void> {
  const [period, ...more] = words.join(' ').toLowerCase().replace('last ', 'last_').split(' ');
  if (more.length > 0)
    throw new Refusal('invalid', 'The CSV is not grouped. Give a period alone, as in "errand cost month --csv".');
  const query = period ? `?period=${encodeURIComponent(period)}` : '';
  for await (const piece of piecesOf(await openRequest(`/api/costs.csv${query}`))) await print(piece);
}
