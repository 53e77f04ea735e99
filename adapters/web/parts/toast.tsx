import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Message } from '../../../src/chat/message.js';
import { SECOND } from '../../../src/clock.js';
import { Cell, useCell } from '../data/cell.js';
import { Blocks } from './message.js';

const SHOWN_MS = 6 * SECOND;

/** A problem stays until it is dismissed. */
export const toast = new Cell<{ message: Message; isProblem: boolean } | null>(null);

export function Toast(): JSX.Element {
  const shown = useCell(toast);
  useEffect(() => {
    if (!shown || shown.isProblem) return undefined;
    const timer = setTimeout(() => toast.set(null), SHOWN_MS);
    return () => clearTimeout(timer);
  }, [shown]);
  return (
    <div aria-live="polite">
      {shown && (
        <div class={shown.isProblem ? 'toast bad' : 'toast good'}>
          <Blocks blocks={shown.message.blocks} />
          <button type="button" class="button plain" onClick={() => toast.set(null)}>
            Dismiss
          </button>
        </div>
      )}
    </div>
  );
}
