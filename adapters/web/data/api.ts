import { storedCell } from './cell.js';

/** The half of the sign-in that goes with the cookie. Null while signed out. */
export const key = storedCell('key');

/** Errand said no, or could not be reached; then `status` is 0. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const problemOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

interface Options extends RequestInit {
  headers?: Record<string, string>;
}

export async function request(path: string, options: Options = {}): Promise<Response> {
  const sent = key.value;
  const headers = { ...options.headers, 'Errand-Key': sent ?? '' };
  const response = await fetch(`api/${path}`, { ...options, headers }).catch(() => {
    throw new ApiError(0, 'Errand cannot be reached. Check that it is running, and try again.');
  });
  if (response.ok) return response;
  if (response.status === 401 && path !== 'web/sign-in' && key.value === sent) key.set(null);
  // A proxy answers for a bot that is down, with a page of its own.
  const isJson = response.headers.get('Content-Type')?.startsWith('application/json');
  const body: { error?: { message?: string } } = isJson ? await response.json() : {};
  throw new ApiError(response.status, body.error?.message ?? `Errand cannot be reached (HTTP ${response.status}).`);
}

export const get = async <Reply>(path: string, signal: AbortSignal): Promise<Reply> =>
  (await request(path, { signal })).json();

export const post = async <Reply>(path: string, body: object, headers: Options['headers'] = {}): Promise<Reply> =>
  (await request(path, { method: 'POST', body: JSON.stringify(body), headers })).json();
