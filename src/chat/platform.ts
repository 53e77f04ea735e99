import type { PlatformName } from '../config/platform-names.js';
import type { Message } from './message.js';

/** The seam to a chat platform. An adapter translates; it decides nothing and retries no post by itself. */
export interface ChatPlatform {
  readonly name: PlatformName | 'terminal';
  /** The allowance of edits that all cards share. */
  readonly editsPerMinute: number;
  /** Whether a relative time counts down without being edited. */
  readonly liveCountdowns: boolean;

  /** Starts receiving and returns at once. Keeps reconnecting until `close`, and reports trouble to the host. */
  connect(host: ChatHost): void;
  /** Stops receiving. Sending still works, so that the outbox can be flushed. */
  close(): Promise<void>;

  /** Whether the platform takes this as one message, to post and to edit. Needs no connection. */
  fits(message: Message): boolean;

  // Everything below rejects with a DeliveryError, and gives up on a silent server within 15 s.
  post(place: Place, message: Message, options: PostOptions): Promise<Posted>;
  edit(place: Place, id: string, message: Message): Promise<void>;
  upload(place: Place, file: Upload, options: PostOptions): Promise<void>;
  /** Looks for a post or an upload that may have arrived though its reply did not. */
  find(place: Place, sought: Message | Upload, options: FindOptions): Promise<Posted | null>;
  /** Answers a request so that only its sender sees it. */
  whisper(origin: Origin, message: Message): Promise<void>;

  /** The id of `#name`, of an id, or of the direct messages with `@userId`. Rejects as `gone` if there is none. */
  resolve(channel: string): Promise<string>;
  /** Cached, since every request asks. Where the platform refuses to tell, it gives the cautious answer. */
  describe(user: string, channel: string, groups: string[]): Promise<Sender>;
  /** People's messages since `since` (epoch ms), oldest first, exactly as `receive` would have had them. */
  history(place: Place, since: number): Promise<Incoming[]>;
  /** The message that `said` replies to and, with `wholeThread`, its thread's root and latest replies before it. Oldest first. */
  earlier(said: Said, wholeThread: boolean): Promise<Quoted[]>;
  /** A file's bytes, for as long as `signal` allows. Fails with a DeliveryError that a person can read. */
  download(file: Attachment, signal: AbortSignal): AsyncIterable<Uint8Array>;

  /** Where a request names people only by id, puts their names in. Never rejects. */
  withNames?(text: string): Promise<string>;
  /** Where each person has a page of their own, replaces it with these messages, one below the other. */
  showHome?(user: string, page: Message[]): Promise<void>;
}

/** What the core offers an adapter. */
export interface ChatHost {
  /**
   * Stores the request, synchronously. Acknowledge it after this returns, and not if it throws. Repeats are harmless.
   * One that is `redelivered` may be hours old, and is treated like one found in history.
   */
  receive(incoming: Incoming, redelivered?: boolean): void;
  /** Report `connected` after every new connection: the core then catches up from history. */
  connection(state: Connection): void;
  /** Another bot wrote the message `id` in a thread. That is never a request, but may be worth quoting later. */
  overhear(place: Place, id: string): void;
  /** Someone is looking at their own page. */
  homeOpened(origin: Origin): void;
  /** Whether someone has access, so that nobody fills in a form in vain. What they send is checked again. */
  admits(origin: Origin): Promise<boolean>;
  readonly commands: CommandSummary[];
  /** Values that complete a half-typed argument; none for someone without access. */
  suggest(origin: Origin, kind: ArgumentKind, typed: string): Promise<Suggestion[]>;
}

export type Connection =
  | { state: 'connected' }
  | { state: 'connecting'; detail: string }
  /** Trying again will not help. The detail says what to change. */
  | { state: 'failed'; detail: string };

/**
 * A channel, or with `thread` the thread under the message of that id, which `post` opens if it must.
 * Where a platform has no threads (Discord's direct messages), `thread` is the channel's own id.
 */
export interface Place {
  channel: string;
  thread: string | null;
}

export interface PostOptions {
  /** The same on every try of one post, and at most 25 characters. */
  key: string;
  /** A name for the thread, if this post has to open one. */
  title: string;
}

export interface FindOptions {
  key: string;
  /** It was not sent before this time (epoch ms, on Errand's clock). */
  since: number;
  /** The id of the part before it in the same long message, which may read the same. */
  after: string | null;
}

export interface Posted {
  id: string;
  /** The thread that it is in, or that replies to it will be in. */
  thread: string;
}

export interface Upload {
  /** Unique in its thread. */
  name: string;
  content: Buffer;
}

/** Who asked, where, and how to answer them privately. Plain JSON. */
export interface Origin {
  user: string;
  /** For a message outside a thread, `thread` is where replies to it go. A slash command outside one has none. */
  place: Place;
  /** Whatever the adapter needs for `whisper`, such as a response URL. */
  replyTo: string | null;
}

/** Plain JSON. */
export type Incoming = Origin & {
  /** The same however and however often the request arrives: live, redelivered or from history. */
  key: string;
  /** Epoch ms. */
  sentAt: number;
} & (
    | {
        kind: 'message';
        /** As the person typed it: the platform's escaping undone, and the mention of the bot taken out. */
        text: string;
        /** It mentions the bot, or is a direct message. */
        addressed: boolean;
        /** It starts with a mention of someone else. */
        forSomeoneElse: boolean;
        /** Like all that follows, absent in the terminal and from requests stored in format 1. */
        id?: string;
        /** It is below the root of a thread. */
        inThread?: boolean;
        /** The id of the one message that it answers, where a platform has such replies. */
        repliesTo?: string;
        files?: Attachment[];
      }
    /** A slash command, as the text that follows `/errand`. The core always whispers a reply. */
    | { kind: 'command'; text: string }
    | { kind: 'button'; action: string }
  );

export type Said = Extract<Incoming, { kind: 'message' }>;

/** A file on a message. Plain JSON. */
export interface Attachment {
  /** As its sender chose it, so not safe as a path. */
  name: string;
  /** In bytes, where the platform says. */
  size: number | null;
  /** These two are for the adapter's `download`. */
  id: string;
  url: string | null;
}

/** Anyone's message, as plain text with names. */
export interface Quoted {
  id: string;
  author: string;
  bot: boolean;
  sentAt: number;
  text: string;
  files: Attachment[];
}

export interface Sender {
  name: string | null;
  /** An IANA zone, where the platform knows one. */
  zone: string | null;
  /** Those of the given user groups and roles that the person is in. */
  groups: string[];
  /** The channel is a direct message or is not open to everyone. */
  inPrivate: boolean;
  /** Nobody else is there. */
  direct: boolean;
  /** Where the place is a private thread that counts as a channel of its own, the channel that it is in. */
  parent?: string;
}

export type ArgumentKind = 'text' | 'job' | 'command' | 'agent' | 'project' | 'permissions';

/** A chat command, for a platform that offers forms. Its text is the name, the arguments in order, then `key=value`s. */
export interface CommandSummary {
  name: string;
  summary: string;
  arguments: ArgumentSummary[];
  options: ArgumentSummary[];
  /** The first to be left out where a platform has no room for all. */
  minor?: boolean;
}

export interface ArgumentSummary {
  name: string;
  description: string;
  kind: ArgumentKind;
  required: boolean;
}

export interface Suggestion {
  label: string;
  value: string;
}

export type DeliveryFault =
  /** Not carried out: a rate limit, or a token that is not accepted. Try again after `retryAfterMs`. */
  | 'later'
  /** No clear reply. It may have been carried out. */
  | 'unsure'
  /** The destination cannot be used. */
  | 'gone'
  /** The message can no longer be edited. Post a new one. */
  | 'stale'
  /** The content, or this kind of call, is not accepted. */
  | 'rejected';

/** For `gone`, the message tells a person the cause and the remedy. */
export class DeliveryError extends Error {
  override readonly name = 'DeliveryError';

  constructor(
    readonly fault: DeliveryFault,
    message: string,
    readonly retryAfterMs: number | null = null,
  ) {
    super(message);
  }
}

export const isPassing = ({ fault }: DeliveryError): boolean => fault === 'later' || fault === 'unsure';

/** How long to wait after a failure that names no time, when `failures` came before it. */
export const backOffMs = (failures: number): number => Math.min(2 ** failures * 250, 30_000);
