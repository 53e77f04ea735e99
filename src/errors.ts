export type RefusalCode = 'invalid' | 'not_found' | 'forbidden' | 'conflict' | 'too_large' | 'too_many';

/** A request that cannot be honoured. The message is written for whoever asked, and ends with the remedy. */
export class Refusal extends Error {
  override readonly name = 'Refusal';

  constructor(
    readonly code: RefusalCode,
    message: string,
  ) {
    super(message);
  }
}

/** Is about a part of a request that programs know by a name which its message does not use. */
export class PartRefusal extends Refusal {
  constructor(
    readonly part: 'args' | 'session',
    code: RefusalCode,
    message: string,
  ) {
    super(code, message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or SQLite error, such as `ENOENT`. */
export function codeOf(error: unknown): string | null {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : null;
}
