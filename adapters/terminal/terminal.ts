import { randomUUID } from 'node:crypto';
import { createInterface, type Interface } from 'node:readline';
import { styleText } from 'node:util';
import type { Message } from '../../src/chat/message.js';
import { blockText } from '../../src/chat/plain-text.js';
import type {
  ChatHost,
  ChatPlatform,
  Incoming,
  Place,
  Posted,
  Quoted,
  Sender,
  Upload,
} from '../../src/chat/platform.js';
import { messageOf } from '../../src/errors.js';
import { inert, type Screen } from './screen.js';

export interface TerminalSettings {
  input: NodeJS.ReadableStream & { isTTY?: boolean };
  screen: Screen;
  user: string;
  zone: string;
  colour: boolean;
  /** The person asked to leave. */
  onQuit(): void;
}

const CHANNEL = 'terminal';
const REMEMBERED_CARDS = 200;
// Lines that arrive closer together than anyone types are one paste, and so one message.
const PASTE_GAP_MS = 15;

/** The same cards and commands with no tokens. It is one conversation, until `/new` starts another. */
export class Terminal implements ChatPlatform {
  readonly name = 'terminal';
  readonly editsPerMinute = 120;
  readonly liveCountdowns = false;

  readonly #buttons: string[] = [];
  readonly #shown = new Map<string, string[]>();
  #thread = randomUUID();
  #prompt: Interface | null = null;
  #pasted: string[] = [];
  #pasteTimer: NodeJS.Timeout | undefined;

  constructor(private readonly settings: TerminalSettings) {}

  connect(host: ChatHost): void {
    const { input, screen, onQuit } = this.settings;
    const interactive = Boolean(input.isTTY && screen.output.isTTY);
    const prompt = createInterface({
      input,
      output: interactive ? screen.output : undefined,
      terminal: interactive,
      prompt: '› ',
    });
    this.#prompt = prompt;
    prompt.on('line', (text) => {
      if (!interactive) return this.#submit(host, text);
      screen.attach(prompt);
      this.#pasted.push(text);
      clearTimeout(this.#pasteTimer);
      this.#pasteTimer = setTimeout(() => this.#submit(host, this.#pasted.splice(0).join('\n')), PASTE_GAP_MS);
    });
    prompt.on('SIGINT', onQuit);
    prompt.on('close', () => {
      screen.attach(null);
      // The end of a pipe only means that no more requests will come from it.
      if (input.isTTY) onQuit();
    });
    screen.attach(prompt);
    host.connection({ state: 'connected' });
  }

  async close(): Promise<void> {
    clearTimeout(this.#pasteTimer);
    this.#prompt?.close();
  }

  fits(): boolean {
    return true;
  }

  async post({ thread }: Place, message: Message): Promise<Posted> {
    const id = randomUUID();
    this.#show(id, message);
    return { id, thread: thread ?? id };
  }

  async edit(_place: Place, id: string, message: Message): Promise<void> {
    this.#show(id, message);
  }

  async upload(_place: Place, { name, content }: Upload): Promise<void> {
    this.settings.screen.print(`${this.#style('dim', `── ${name} ──`)}\n${inert(content.toString())}\n`);
  }

  async whisper(_origin: unknown, message: Message): Promise<void> {
    this.#show(randomUUID(), message);
  }

  /** What an earlier run printed is no longer on the screen. */
  async find(): Promise<null> {
    return null;
  }

  async history(): Promise<Incoming[]> {
    return [];
  }

  async earlier(): Promise<Quoted[]> {
    return [];
  }

  download(): never {
    throw new Error('A message in the terminal has no files');
  }

  async resolve(channel: string): Promise<string> {
    return channel;
  }

  async describe(user: string): Promise<Sender> {
    return { name: user, zone: null, groups: [], inPrivate: true, direct: true };
  }

  #submit(host: ChatHost, typed: string): void {
    const { screen, user, onQuit } = this.settings;
    const text = typed.trim();
    const origin = {
      user,
      place: { channel: CHANNEL, thread: this.#thread },
      replyTo: null,
      key: randomUUID(),
      sentAt: Date.now(),
    };
    const number = /^\/(\d+)$/.exec(text)?.[1];
    const action = this.#buttons[Number(number) - 1];
    try {
      if (/^\/?(quit|exit)$/i.test(text)) onQuit();
      else if (/^\/new$/i.test(text)) {
        this.#thread = randomUUID();
        screen.print('This is a new conversation.\n');
      } else if (action) host.receive({ ...origin, kind: 'button', action });
      else if (number) screen.print(`There is no button ${text}. A card shows the numbers of its own.\n`);
      else if (text) host.receive({ ...origin, kind: 'message', text, addressed: true, forSomeoneElse: false });
    } catch (error) {
      screen.print(`That was not accepted (${messageOf(error)}). Send it again.\n`);
    }
  }

  /** A card is redrawn where it is the last thing on the screen. Elsewhere it is printed again, if it has changed. */
  #show(id: string, message: Message): void {
    const { screen, zone } = this.settings;
    const lines = message.blocks.map((block) => {
      const text = inert(blockText(block, { now: Date.now(), zone }));
      return block.kind === 'note' || block.kind === 'quote' ? this.#style('dim', text) : text;
    });
    const buttons = (message.buttons ?? []).map(({ label, action }) => `[/${this.#numberOf(action)} ${label}]`);
    if (buttons.length > 0) lines.push(this.#style('cyan', buttons.join(' ')));

    const before = this.#shown.get(id) ?? [];
    const sameHeading = before[0] === lines[0] && !screen.canRedraw(id);
    const news = sameHeading ? lines.filter((text) => !before.includes(text)) : lines;
    if (news.length > 0) screen.print(`${news.join('\n')}\n`, sameHeading ? undefined : id);

    this.#shown.delete(id);
    if (buttons.length > 0) this.#shown.set(id, lines);
    if (this.#shown.size > REMEMBERED_CARDS) this.#shown.delete(this.#shown.keys().next().value ?? '');
  }

  #numberOf(action: string): number {
    return this.#buttons.indexOf(action) + 1 || this.#buttons.push(action);
  }

  #style(style: 'dim' | 'cyan', text: string): string {
    return this.settings.colour ? styleText(style, text) : text;
  }
}
