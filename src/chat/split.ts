import type { Block, Message } from './message.js';
import { type Run, runOf } from './split-blocks.js';

type Fits = (message: Message) => boolean;

/** A message's blocks laid end to end, so that one number names any place in it. */
interface Strip {
  length: number;
  /** What a cut here costs the reader: 0 between blocks, infinite where there must be none. */
  cost(at: number): number;
  /** Empty if there is only white space between the two places. */
  slice(from: number, to: number): Block[];
}

const FIRST_GUESS = 2_048;
// A part this small is nearly all repeated table header or fence, and there would be thousands like it.
const LEAST_OWN_SHARE = 0.2;

/**
 * Cuts a message into parts that each pass `fits`, at the best break in the second half of the room that a part has.
 * Only white space at the cuts is dropped. Throws if `fits` refuses even a single character or mention.
 */
export function splitMessage(message: Message, fits: Fits): Message[] {
  if (fits(message)) return [message];

  const strip = stripOf(message.blocks, false);
  const textStrip = stripOf(message.blocks, true);
  const parts: Message[] = [];
  let unnotified = message.notify ?? [];
  let guess = FIRST_GUESS;

  const partOf = (blocks: Block[], to: number): Message => {
    const notify = unnotified.filter((id) => blocks.some((block) => names(block, id)));
    const buttons = to === strip.length ? message.buttons : undefined;
    return { blocks, ...(buttons ? { buttons } : {}), ...(notify.length > 0 ? { notify } : {}) };
  };
  const cut = (source: Strip, from: number): { to: number; blocks: Block[] } => {
    const fitsUpTo = (to: number): boolean => {
      const blocks = source.slice(from, to);
      return blocks.length === 0 || fits(partOf(blocks, to));
    };
    const reach = furthestFit(source, from, guess, fitsUpTo);
    guess = Math.max(1, reach - from);
    const best = bestBreak(source, from, reach);
    // Less text can render longer, as when a cut leaves a link's brackets to be escaped.
    const to = best === reach || fitsUpTo(best) ? best : reach;
    return { to, blocks: source.slice(from, to) };
  };

  for (let from = 0; from < strip.length; ) {
    let { to, blocks } = cut(strip, from);
    const crowdedOut = to < strip.length && to - from < LEAST_OWN_SHARE * markdownLength(blocks);
    if (to === from || crowdedOut) ({ to, blocks } = cut(textStrip, from));
    if (to === from) throw new RangeError('The message cannot be split: not even its smallest piece fits.');
    if (blocks.length > 0) {
      const part = partOf(blocks, to);
      unnotified = unnotified.filter((id) => !part.notify?.includes(id));
      parts.push(part);
    }
    from = to;
  }
  return parts.length > 0 ? parts : [partOf([], strip.length)];
}

const names = (block: Block, id: string): boolean =>
  'spans' in block && block.spans.some((span) => typeof span !== 'string' && span.kind === 'user' && span.id === id);

const markdownLength = (blocks: Block[]): number =>
  blocks.reduce((sum, block) => sum + (block.kind === 'markdown' ? block.source.length : 0), 0);

/** Gallops from a guess and then bisects, so that no call renders much more than one part. */
function furthestFit(strip: Strip, from: number, guess: number, fitsUpTo: (to: number) => boolean): number {
  let reach = from;
  let [low, high] = [from, strip.length + 1];
  for (let step = guess; high - low > 1; step *= 2) {
    const probe = high > strip.length ? Math.min(low + step, strip.length) : Math.floor((low + high) / 2);
    let allowed = probe;
    while (allowed > low && strip.cost(allowed) === Number.POSITIVE_INFINITY) allowed--;
    // A long stretch with no place to cut is measured too, or the gallop would cross all of it for every part.
    if (allowed === low) [low, high] = probe - reach < FIRST_GUESS || fitsUpTo(probe) ? [probe, high] : [low, probe];
    else if (fitsUpTo(allowed)) [reach, low] = [allowed, probe];
    else high = allowed;
  }
  return reach;
}

function bestBreak(strip: Strip, from: number, reach: number): number {
  let [best, lowest] = [reach, strip.cost(reach)];
  for (let at = reach - 1; at >= (from + reach) / 2 && lowest > 0; at--) {
    const cost = strip.cost(at);
    if (cost < lowest) [best, lowest] = [at, cost];
  }
  return best;
}

function stripOf(blocks: Block[], asText: boolean): Strip {
  const laid: { block: Block; run: Run; start: number; end: number }[] = [];
  let length = 0;
  for (const block of blocks) {
    const run = runOf(block, asText);
    const start = laid.at(-1)?.end ?? 0;
    laid.push({ block, run, start, end: start + Math.max(1, run.text.length) });
    // Trailing white space is left off, so that the buttons never end up on a part with nothing else.
    if (run.text.trim() !== '') length = start + run.text.trimEnd().length;
  }
  const owners = new Uint32Array(length + 1);
  for (const [index, { start, end }] of laid.entries()) owners.fill(index, start, end);

  return {
    length,
    cost(at) {
      const owner = laid[owners[at] ?? 0];
      return !owner || at === length || at === owner.start ? 0 : owner.run.cost(at - owner.start);
    },
    slice(from, to) {
      const pieces = laid.slice(owners[from], (owners[to - 1] ?? 0) + 1).map(({ block, run, start, end }) => {
        const [first, last] = [Math.max(from, start) - start, Math.min(to, end) - start];
        const blank = run.text.slice(first, last).trim() === '';
        const whole = from <= start && to >= end;
        return { blank, blocks: whole ? [block] : blank ? [] : [run.slice(first, last)] };
      });
      return pieces.every(({ blank }) => blank) ? [] : pieces.flatMap((piece) => piece.blocks);
    },
  };
}
