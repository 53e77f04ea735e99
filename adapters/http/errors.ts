import { codeOf, Refusal, type RefusalCode } from '../../src/errors.js';
import type { Api } from './route.js';

const STATUSES = {
  invalid: 400,
  near_miss: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  conflict: 409,
  too_large: 413,
  too_many: 429,
  internal: 500,
  unavailable: 503,
} satisfies Record<RefusalCode, number> & Record<string, number>;

export function errorReply(
  api: Api,
  code: keyof typeof STATUSES,
  message: string,
  headers?: Record<string, string>,
): Response {
  return api.json({ error: { code, message } }, STATUSES[code], headers);
}

export function replyToThrown(api: Api, error: unknown): Response {
  if (error instanceof Refusal) return errorReply(api, error.code, error.message);
  api.core.log.error({ err: error }, 'An HTTP request failed unexpectedly');
  return codeOf(error) === 'SQLITE_FULL'
    ? errorReply(api, 'unavailable', "Errand's disk is full, and nothing was changed. Free some space, and try again.")
    : errorReply(api, 'internal', "That failed inside Errand. Try again; Errand's log has the cause.");
}
