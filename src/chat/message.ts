/**
 * A message that belongs to no platform. Every string in it is literal text, and a platform escapes it;
 * the one exception is the `source` of a `markdown` block. Nothing pings anyone but the people in `notify`.
 * Messages are plain JSON, because they wait in the outbox.
 */
export interface Message {
  blocks: Block[];
  buttons?: Button[];
  /** User ids. Each also appears in a `user` span. */
  notify?: string[];
}

export type Block =
  | { kind: 'line'; spans: Span[] }
  /** Small print. */
  | { kind: 'note'; spans: Span[] }
  | { kind: 'quote'; text: string }
  | { kind: 'code'; text: string }
  /** An agent's words. */
  | { kind: 'markdown'; source: string };

export type Span =
  | string
  | { kind: 'bold'; text: string }
  | { kind: 'code'; text: string }
  /** Shown by name. Pings only if the id is in `notify`. */
  | { kind: 'user'; id: string }
  | { kind: 'channel'; id: string }
  /** Epoch ms, in the reader's own zone: `absolute` is a date and a time, `relative` reads "in 2 hours". */
  | { kind: 'time'; at: number; style: 'absolute' | 'relative' }
  | { kind: 'thread'; channel: string; thread: string; label: string };

export interface Button {
  label: string;
  /** Comes back as the `action` of a click. At most 100 characters, and unique in its message. */
  action: string;
  style?: 'primary' | 'danger';
}

export const line = (...spans: Span[]): Block => ({ kind: 'line', spans });
export const note = (...spans: Span[]): Block => ({ kind: 'note', spans });
export const bold = (text: string): Span => ({ kind: 'bold', text });
export const code = (text: string): Span => ({ kind: 'code', text });
export const user = (id: string): Span => ({ kind: 'user', id });
export const time = (at: number, style: 'absolute' | 'relative' = 'absolute'): Span => ({ kind: 'time', at, style });

/** A message of one line. */
export const say = (...spans: Span[]): Message => ({ blocks: [line(...spans)] });
