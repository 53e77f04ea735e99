/** Where someone who has just asked is looking. */
interface ReplyTo {
  /** The response URL of a command or a click. */
  url?: string | undefined;
  /** Set only if they asked from inside a thread. Under a message with no replies, an ephemeral one is invisible. */
  thread?: string | undefined;
}

export function replyTo({ url, thread }: ReplyTo): string | null {
  return new URLSearchParams({ ...(url && { url }), ...(thread && { thread }) }).toString() || null;
}

export function readReplyTo(text: string | null): ReplyTo {
  const fields = new URLSearchParams(text ?? '');
  return { url: fields.get('url') ?? undefined, thread: fields.get('thread') ?? undefined };
}

const BUTTONS_IN = 'thread:';

/** A click on an ephemeral message does not say which thread it is about, so the buttons' block id does. */
export const buttonsIn = (thread: string): string => BUTTONS_IN + thread;

export function threadOfButtons(blockId = ''): string | null {
  return blockId.startsWith(BUTTONS_IN) ? blockId.slice(BUTTONS_IN.length) : null;
}
