import { DeliveryError } from '../../src/chat/platform.js';
import { SECOND } from '../../src/clock.js';
import { codeOf, messageOf } from '../../src/errors.js';

/** Asks for a file, and rejects on a passing fault. `fetch` drops `authorization` at a redirect to another origin. */
export async function requestFile(url: string, options: Pick<RequestInit, 'headers' | 'signal'>): Promise<Response> {
  const response = await fetch(url, options).catch((error) => {
    throw brokenOff(error);
  });
  const { status, headers } = response;
  if (status < 500 && status !== 429 && status !== 408) return response;
  await response.body?.cancel();
  const waitMs = Number(headers.get('retry-after')) * SECOND;
  throw new DeliveryError('later', `The file server answered with HTTP ${status}.`, waitMs > 0 ? waitMs : null);
}

export async function* contentOf({ body }: Response): AsyncGenerator<Uint8Array> {
  try {
    if (body) yield* body;
  } catch (error) {
    throw brokenOff(error);
  }
}

function brokenOff(error: unknown): DeliveryError {
  const cause = error instanceof Error && error.cause ? error.cause : error;
  return new DeliveryError('later', `The download broke off (${codeOf(cause) ?? messageOf(cause)}).`);
}
