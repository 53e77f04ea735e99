/** What the loopback Slack and Discord have in common, so that one test runs against both. */
export interface FakeChat {
  name: 'slack' | 'discord';
  /** The variables that point Errand at this server, tokens included. */
  env: Record<string, string>;
  /** `alice` lives in Asia/Tokyo where the platform knows zones. Only `carol` is in `group`. */
  users: { alice: string; bob: string; carol: string; admin: string; stranger: string };
  botUser: string;
  /** A Slack user group or a Discord role. */
  group: string;
  /** Named like their keys. `secret` is private. The bot may not post in `closed`. */
  channels: { dev: string; app: string; secret: string; closed: string };

  /** Resolves once a bot is ready to receive (on Discord, with its commands registered). */
  connected(): Promise<void>;

  // People. Text is what a person types; the server escapes it as the platform does. Messages reach history
  // whether or not a bot is connected.
  mention(user: string, channel: string, text: string, thread?: string): Sent;
  say(user: string, channel: string, text: string, thread?: string): Sent;
  dm(user: string, text: string, thread?: string): Sent;
  /** A message with files. For a mention, put `at(botUser)` in the text. */
  share(user: string, channel: string, text: string, files: SharedFile[], thread?: string): Sent;
  /** Another bot, Monitor, posts `title` and `details` in the platform's rich form, with no plain text. */
  alert(channel: string, title: string, details: string, thread?: string): Sent;
  /** `text` is what follows `/errand`. On Discord it fills the registered subcommand, and is `ask` if none matches. */
  slash(user: string, channel: string, text: string): Acknowledgement;
  /** Uses the buttons of `message` as they were when it was read, as a stale screen would. */
  click(user: string, message: Seen, label: string): Acknowledgement;
  /** How a person writes a mention of `user`, for use inside the text of `say`. */
  at(user: string): string;
  dmChannel(user: string): string;

  /** The bot's messages that still exist, oldest first. `thread: null` keeps those outside threads. */
  messages(where?: { channel?: string; thread?: string | null }): Seen[];
  /** What only `user` was shown: ephemeral replies, and on Discord also direct messages. */
  whispers(user: string): Seen[];
  /** Every API call, in order. */
  calls: Call[];
  /** Calls that broke the platform's rules: size limits, invalid bodies, and retrying before a 429 had passed. */
  violations: string[];

  // Trouble.
  /** Asked before each call; a fault that it returns is applied. */
  sabotage: ((call: Call) => Fault | undefined) | null;
  /** Delivers a message's events again. */
  redeliver(sent: Sent): void;
  dropSockets(): void;
  /** While down, connections are reset and no event is delivered. */
  setDown(down: boolean): void;
  deleteMessage(message: Seen): void;
  /** Deletes every file that people have shared. */
  deleteFiles(): void;
  removeBot(channel: string): void;

  close(): Promise<void>;
}

export interface FakeChatOptions {
  /** Shortens the platform's rate-limit windows by this factor. 1 is real time. The default is 20. */
  speed?: number;
  /** False makes Slack try each event only once. */
  retries?: boolean;
}

/** `lost_reply` carries the call out and then resets the connection. */
export type Fault = 'rate_limit' | 'server_error' | 'lost_reply';

export interface Call {
  kind: 'post' | 'edit' | 'upload' | 'history' | 'download' | 'other';
  /** The API method or route. */
  name: string;
  at: number;
  /** Set once it has been answered. */
  status?: number;
}

/** Milliseconds until the bot acknowledged, or null if it did not within 3 s or was not connected. */
export type Acknowledgement = Promise<number | null>;

export interface SharedFile {
  name: string;
  content: string | Buffer;
  /** The size that the platform announces, if not the true one. */
  size?: number;
  /** A download stops after one byte until this resolves. */
  heldUntil?: Promise<unknown>;
}

export interface Sent {
  id: string;
  channel: string;
  /** The thread that the message is in, or that replies to it go to. */
  thread: string;
}

/** A snapshot of one of the bot's messages. */
export interface Seen {
  id: string;
  channel: string;
  thread: string | null;
  /** What a reader sees, with escaping undone. Markup for bold, code, people and times stays as the platform has it. */
  text: string;
  buttons: string[];
  /** Everyone whom the platform would have notified, over the post and its edits: user ids, `everyone`, group ids. */
  pinged: string[];
  /** The instants (epoch ms) of its native timestamps. */
  times: number[];
  files: { name: string; content: string }[];
  /** Every text that it has had, the present one last. */
  versions: string[];
}
