import { clearScreenDown, cursorTo, type Interface, moveCursor } from 'node:readline';
import { withoutEscapes } from '../../src/text.js';

export type Output = NodeJS.WritableStream & { isTTY?: boolean; columns?: number; rows?: number };

/** Agents and scripts must not be able to move the cursor, set the title or reach the clipboard. */
export const inert = (text: string): string => withoutEscapes(text).replace(/[^\P{Cc}\n\t]/gu, '');

/** Prints above the line that the person is typing. */
export class Screen {
  #prompt: Interface | null = null;
  #last: { id: string; rows: number } | null = null;
  #open = true;

  constructor(readonly output: Output) {
    // A closed pipe or a terminal that hung up ends the printing, not the bot.
    output.on('error', () => {
      this.#open = false;
    });
  }

  attach(prompt: Interface | null): void {
    this.#prompt = prompt;
    this.forget();
    if (this.output.isTTY) prompt?.prompt();
  }

  /** Something else is now below what was printed last, so it can no longer be redrawn. */
  forget(): void {
    this.#last = null;
  }

  canRedraw(id: string): boolean {
    return this.#last?.id === id && this.#last.rows < (this.output.rows ?? 0) - 2;
  }

  /** Replaces the last print if that had the same id. */
  print(text: string, id?: string): void {
    if (!this.#open) return;
    const { output } = this;
    if (!output.isTTY) {
      output.write(`${text}\n`);
      return;
    }
    const typed = this.#prompt?.getCursorPos().rows ?? 0;
    const replaced = id !== undefined && this.canRedraw(id) ? (this.#last?.rows ?? 0) : 0;
    moveCursor(output, 0, -(typed + replaced));
    cursorTo(output, 0);
    clearScreenDown(output);
    // Readline moves up over the rows of a long input before it draws that again.
    output.write(`${text}\n${'\n'.repeat(typed)}`);
    const rows = this.#rowsOf(text);
    this.#last = id === undefined || rows === null ? null : { id, rows };
    this.#prompt?.prompt(true);
  }

  /** Null where wide characters leave it uncertain whether a line wraps. */
  #rowsOf(text: string): number | null {
    const columns = this.output.columns || 80;
    let rows = 0;
    for (const line of withoutEscapes(text).replaceAll('\ufe0f', '').split('\n')) {
      const narrow = [...line].length;
      const wide = narrow + (line.match(/[^\p{Script=Latin}\u0020-\u00ff…]/gu)?.length ?? 0);
      const [least = 1, most] = [narrow, wide].map((width) => Math.max(1, Math.ceil(width / columns)));
      if (least !== most) return null;
      rows += least;
    }
    return rows;
  }
}
