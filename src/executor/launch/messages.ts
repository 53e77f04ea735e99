// What a launcher and its owner say to each other, as JSON lines. Both ends are this same build.
import type { ProcessIdentity } from '../attempt.js';
import type { Channel, Ending, Launch } from './child.js';

export type Request = { id: number } & (
  | { kind: 'start'; launch: Launch }
  | { kind: 'send'; text: string }
  | { kind: 'end_input' }
  | { kind: 'drain' }
);

export type News = { id: number } & (
  | { kind: 'started'; identity: ProcessIdentity | null }
  | { kind: 'failed'; message: string; code: string | null }
  | { kind: 'output'; channel: Channel; base64: string }
  | { kind: 'exited'; ending: Ending }
  /** It has ended, and all its output has been passed on. Nothing follows. */
  | { kind: 'drained' }
);

/** The launcher's first word. */
export type Ready = { kind: 'ready' };
