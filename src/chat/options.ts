import { PERMISSIONS } from '../config/config.js';
import { parseDuration } from '../durations.js';
import { Refusal } from '../errors.js';
import type { JobOptions } from '../jobs/submission.js';
import { alternatives, closest } from '../spelling.js';
import type { ArgumentKind, ArgumentSummary } from './platform.js';

interface Option {
  description: string;
  kind?: ArgumentKind;
  forReview?: boolean;
  read(value: string): JobOptions;
}

const OPTIONS = new Map<string, Option>(
  Object.entries({
    agent: { description: 'Which agent does it', kind: 'agent', read: (agent) => ({ agent }) },
    model: { description: 'The model, as the agent names it', read: (model) => ({ model }) },
    project: { description: 'Which project it runs in', kind: 'project', read: (project) => ({ project }) },
    timeout: { description: 'Running time allowed, such as 30m, or none', read: readTimeout },
    permissions: {
      description: "read, edit or full, up to the project's level",
      kind: 'permissions',
      read: readPermissions,
    },
    session: { description: 'The session or job to continue, or new', read: (session) => ({ session }) },
    task: { description: 'A label to find the job by', read: (taskId) => ({ taskId }) },
    max_turns: { description: 'The most turns that the agent may take', read: readMaxTurns },
    budget: { description: 'The most that the job may cost, in US dollars', read: readBudget },
    agents: { description: 'Who reviews, with commas between', forReview: true, read: readReviewers },
    fix: { description: 'yes: fix the findings and review again', forReview: true, read: readFix },
  } satisfies Record<string, Option>),
);

const summaries = (review: boolean): ArgumentSummary[] =>
  [...OPTIONS]
    .filter(([, { forReview = false }]) => forReview === review)
    .map(([name, { description, kind = 'text' }]) => ({ name, description, kind, required: false }));

export const OPTION_SUMMARIES = summaries(false);
export const REVIEW_OPTION_SUMMARIES = summaries(true);

// Phone keyboards turn quotes into curly ones and two hyphens into a dash.
const VALUE = `"[^"\\n]*"|“[^”\\n]*”|'[^'\\n]*'|‘[^’\\n]*’|\\S+`;
const OPTION = `(?:(?:--|[—–])([a-z][a-z_-]*)(?:=|[ \\t]+)|([a-z][a-z_-]*)=)(${VALUE})`;
const LEADING = new RegExp(`^${OPTION}(?:\\s+|$)`, 'i');
const TRAILING = new RegExp(`\\s${OPTION}$`, 'i');
// Only this much of the end is searched, which keeps a long prompt cheap.
const LONGEST_OPTION = 500;

export interface Taken {
  options: JobOptions;
  text: string;
  /** What is wrong with the first option that could not be read. That one is still in `text`. */
  problem: string | null;
}

/** Takes the options off both ends of a request. What is between them stays as it was typed. */
export function takeOptions(request: string, isReview = false): Taken {
  const taken: Taken = { options: {}, text: request.trim(), problem: null };
  const faulty = { before: '', after: '' };
  const take = (match: RegExpExecArray, end: keyof typeof faulty): boolean => {
    try {
      const option = readOption(match, isReview, end === 'before');
      Object.assign(taken.options, option);
      return option !== null;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      taken.problem ??= error.message;
      faulty[end] = end === 'before' ? faulty.before + match[0] : match[0] + faulty.after;
      return true;
    }
  };
  for (;;) {
    const match = LEADING.exec(taken.text);
    if (!match || !take(match, 'before')) break;
    taken.text = taken.text.slice(match[0].length);
  }
  for (;;) {
    const match = TRAILING.exec(taken.text.slice(-LONGEST_OPTION));
    if (!match || !take(match, 'after')) break;
    taken.text = taken.text.slice(0, -match[0].length).trimEnd();
  }
  return { ...taken, text: faulty.before + taken.text + faulty.after };
}

function readOption(
  [, flag, key, quoted = '']: RegExpExecArray,
  isReview: boolean,
  isFirst: boolean,
): JobOptions | null {
  const name = (flag ?? key ?? '').toLowerCase().replaceAll('-', '_');
  const value = /^["“'‘].*["”'’]$/.test(quoted) ? quoted.slice(1, -1) : quoted;
  const option = OPTIONS.get(name);
  if (option && (isReview || !option.forReview)) return option.read(value);
  // At the end of another prompt it is text: "call the linter with fix=false".
  if (option && isFirst)
    throw new Refusal(
      'invalid',
      `The option ${name} is for a review. Write it after that word: review ${name}=${quoted} …`,
    );
  const meant = !option && name.length > 4 ? closest(name, OPTIONS.keys()) : null;
  if (meant) throw new Refusal('invalid', `There is no option "${name}". Did you mean ${meant}=${quoted}?`);
  return null;
}

function readTimeout(value: string): JobOptions {
  if (value.toLowerCase() === 'none') return { timeoutMs: null };
  const timeoutMs = parseDuration(value);
  if (timeoutMs) return { timeoutMs };
  throw new Refusal('invalid', `"${value}" is not a time limit. Write timeout=90s, timeout=1h30m or timeout=none.`);
}

function readPermissions(value: string): JobOptions {
  const permissions = PERMISSIONS.find((level) => level === value.toLowerCase());
  if (permissions) return { permissions };
  throw new Refusal('invalid', `"${value}" is not a permission level. ${alternatives(value, PERMISSIONS)}`);
}

function readMaxTurns(value: string): JobOptions {
  if (/^[1-9]\d{0,5}$/.test(value)) return { maxTurns: Number(value) };
  throw new Refusal('invalid', `"${value}" is not a number of turns. Write a whole number, such as max_turns=20.`);
}

function readBudget(value: string): JobOptions {
  const budgetUsd = Number(/^\$?(\d{1,9}(\.\d+)?|\.\d+)$/.exec(value)?.[1]);
  if (budgetUsd > 0) return { budgetUsd };
  throw new Refusal('invalid', `"${value}" is not a budget. Write it in US dollars, such as budget=2.50.`);
}

function readReviewers(value: string): JobOptions {
  const reviewers = value.split(/[\s,]+/).filter(Boolean);
  if (reviewers.length > 0 && !value.endsWith(',')) return { reviewers };
  throw new Refusal('invalid', 'Name the reviewers with no spaces, such as agents=claude,codex.');
}

function readFix(value: string): JobOptions {
  if (/^(yes|true|on|no|false|off)$/i.test(value)) return { fix: /^(yes|true|on)$/i.test(value) };
  throw new Refusal('invalid', `"${value}" is neither yes nor no. Write fix=yes.`);
}
