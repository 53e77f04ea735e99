/** A request that the bot refused, or that did not reach it. The message is written for whoever asked. */
export class ClientError extends Error {
  override readonly name = 'ClientError';

  constructor(
    /** The API's own code, or `unreachable`, `misconfigured` or `unexpected`. */
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

export const isClientError = (error: unknown, code: string): error is ClientError =>
  error instanceof ClientError && error.code === code;
