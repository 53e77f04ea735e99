import { MINUTE } from '../clock.js';
import type { Product, Verdict } from './driver.js';
import { readNotice } from './limits/read-limit.js';

export const SUCCESS: Verdict = { reason: 'success', error: null, setback: null };

const LONGEST_CAUSE = 1_500;
const SIGN_IN =
  /\b401\b|unauthori[sz]ed|authenticat|\bauth method|api[ _-]?key|credentials|not logged in|\/login|sign in/i;
const BILLING = /credit|billing|balance|payment/i;
const CONTEXT = /context window|context length|too long|token count|too large/i;
const MODEL = /\bmodel\b.*\b(?:not (?:be )?found|not exist|not supported|unknown|invalid)|selected model/i;
const OPTION = /unknown (?:option|argument)|unexpected argument/i;

/** What a CLI says of a failure beside its words. */
export interface Evidence {
  status?: number | null;
  /** Set when it states outright that a usage limit was reached. */
  limit?: { resetAt: number | null };
  /** The model that a limit is on, where the text may not name it. */
  model?: string | null;
}

/** Judges the text of a closing event or of an error channel, never that of an answer or a tool. */
export function failure(product: Product, text: string, evidence: Evidence = {}): Verdict {
  const { status, limit } = evidence;
  const cause = text.length > LONGEST_CAUSE ? `…${text.slice(-LONGEST_CAUSE)}` : text;
  const waitFor = (setback: Verdict['setback']): Verdict => ({ reason: 'error', error: cause, setback });
  const notice = readNotice(text, { now: new Date(), zone: 'UTC' });
  const model = evidence.model ?? notice.model;

  const stated = notice.resetAt && notice.resetAt.getTime() + (notice.toTheMinute ? MINUTE : 0);
  const retryAt = limit?.resetAt ?? stated;
  if (retryAt) return waitFor({ kind: 'limit', retryAt, model });
  if (limit || notice.kind === 'limit_no_time') return waitFor({ kind: 'limit_no_time', model });
  if (notice.kind === 'transient' || (status ?? 0) >= 500) return waitFor({ kind: 'transient' });
  return { reason: 'error', error: `${cause}\n${remedy(product, `${status ?? ''} ${text}`)}`, setback: null };
}

function remedy({ title, signIn, install }: Product, text: string): string {
  if (CONTEXT.test(text)) return "That is more than the model's context holds. Start a new thread, or send less.";
  if (BILLING.test(text)) return `Add credit or check the billing of the account that ${title} uses, then retry.`;
  if (SIGN_IN.test(text)) return `The key or sign-in of ${title} is missing or bad. On the bot's machine, ${signIn}.`;
  if (MODEL.test(text)) return 'Choose another model with model=, or in errand.yaml.';
  if (install && OPTION.test(text)) return `This ${title} may be too old. Update it with \`${install}\`.`;
  return "See the job's log for more, then retry.";
}

/** Thrown when it is known before the CLI starts that the session cannot be continued. */
export class SessionLost extends Error {}

export function contextLost({ title }: Product, id: string): string {
  return `${title} no longer has the session ${id}, so its context is lost. Start afresh.`;
}

export function outOfBudget(budgetUsd: number | null): Verdict {
  const error = `The agent reached its budget${budgetUsd === null ? '' : ` of $${budgetUsd}`}. Resume it, or raise budget.`;
  return { reason: 'budget', error, setback: null };
}

export function outOfTurns(maxTurns: number | null): Verdict {
  const limit = maxTurns === null ? 'its limit of turns' : `its limit of ${maxTurns} turn${maxTurns === 1 ? '' : 's'}`;
  return { reason: 'max_turns', error: `The agent reached ${limit}. Resume it, or raise max_turns.`, setback: null };
}
