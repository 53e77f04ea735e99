import { type Clock, MINUTE } from '../../clock.js';
import { messageOf, type Refusal } from '../../errors.js';
import { safeName } from '../../file-names.js';
import { clip } from '../../text.js';
import type { Route } from '../outbox/deliver.js';
import { type Attachment, DeliveryError, isPassing, type Quoted, type Said } from '../platform.js';
import { quotation, worthQuoting } from './quotation.js';
import { cannotHave, isTooLarge, labelOf, MOST_FILES, type Staged, stage } from './staging.js';

const TRIES = 6;
const FIRST_WAIT_MS = 500;

/** What has to be fetched before a message can become a job, besides its own files. */
export interface Wanted {
  message: Said;
  /** Which of the thread's earlier messages: all, or those with these ids. */
  earlier: 'all' | string[];
  repliesTo: string | undefined;
}

export type Gathered =
  | { refusal: Refusal }
  | {
      attachments: Staged[];
      context: string | undefined;
      /** What the agent will lack, for the card. */
      note: string | null;
      /** The ids of the overheard messages that need no quoting again. */
      seen: string[];
    };

/** A request's own files are essential to it. What is quoted is not, so there a failure only leaves a note. */
export async function gather(route: Route, wanted: Wanted, folder: string, stop: AbortSignal): Promise<Gathered> {
  const { core, platform } = route;
  const attachments: Staged[] = [];
  const storedAs = new Map<Attachment, string>();
  const download = async (file: Attachment): Promise<void> => {
    const name = safeName(file.name, [...storedAs.values()]);
    attachments.push(await patiently(core.clock, stop, () => stage(platform, file, { folder, name }, stop)));
    storedAs.set(file, name);
  };

  for (const file of wanted.message.files ?? []) {
    try {
      await download(file);
    } catch (error) {
      const remedy = error instanceof DeliveryError && !isPassing(error) ? '' : ' Send it again in a while.';
      return { refusal: cannotHave(file, messageOf(error) + remedy) };
    }
  }

  let messages: Quoted[];
  try {
    messages = await patiently(core.clock, stop, () => earlierMessages(route, wanted));
  } catch (error) {
    const note = `The earlier messages could not be read, so the agent has not seen them. ${messageOf(error)}`;
    return { attachments, context: undefined, note, seen: [] };
  }

  const kept = worthQuoting(messages, wanted.repliesTo);
  const lacking: string[] = [];
  for (const file of kept.flatMap(({ files }) => files)) {
    if (isTooLarge(file)) lacking.push(`${labelOf(file)} (over 25 MB)`);
    else if (attachments.length >= MOST_FILES) lacking.push(`${labelOf(file)} (over ${MOST_FILES} files)`);
    else await download(file).catch((error) => lacking.push(`${labelOf(file)} (${messageOf(error)})`));
  }
  return {
    attachments,
    context: kept.length === 0 ? undefined : quotation(messages, kept, storedAs),
    note: lacking.length === 0 ? null : clip(`From earlier messages, the agent lacks ${lacking.join(', ')}.`, 400),
    seen: wanted.earlier === 'all' ? messages.map(({ id }) => id) : wanted.earlier,
  };
}

async function earlierMessages({ core, platform }: Route, { message, earlier, repliesTo }: Wanted): Promise<Quoted[]> {
  const thread = earlier === 'all' || earlier.length > 0;
  if (!thread && repliesTo === undefined) return [];
  return (await platform.earlier(message, thread))
    .filter(({ id }) => earlier === 'all' || earlier.includes(id) || id === repliesTo)
    .filter(({ text, files }) => text !== '' || files.length > 0)
    .map((quoted) => ({ ...quoted, text: core.mask(quoted.text) }));
}

async function patiently<Result>(clock: Clock, stop: AbortSignal, work: () => Promise<Result>): Promise<Result> {
  for (let tries = 1; ; tries++) {
    stop.throwIfAborted();
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof DeliveryError) || !isPassing(error) || tries === TRIES || stop.aborted) throw error;
      await pause(clock, Math.min(error.retryAfterMs ?? FIRST_WAIT_MS * 2 ** (tries - 1), MINUTE), stop);
    }
  }
}

function pause(clock: Clock, ms: number, stop: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      disarm();
      stop.removeEventListener('abort', end);
      resolve();
    };
    const disarm = clock.at(clock.now() + ms, end);
    stop.addEventListener('abort', end);
  });
}
