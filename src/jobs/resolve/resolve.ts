import type { Config } from '../../config/config.js';
import { Refusal } from '../../errors.js';
import type { Submission } from '../submission.js';
import { usableAgent } from './agents.js';
import { lowest, resolvePrompt } from './prompt.js';
import type { Resolved, Surroundings } from './resolved.js';
import { resolveScript } from './script.js';

const MOST_REVIEWERS = 8;

export function resolve(config: Config, submission: Submission, surroundings: Surroundings): Resolved {
  const { work, reviewers, fix } = submission;
  if ('command' in work) return resolveScript(config, work, submission, surroundings);
  if (reviewers === undefined && !fix) return resolvePrompt(config, work, submission, surroundings);
  if (work.type !== 'review') {
    throw new Refusal(
      'invalid',
      'The options agents and fix are for a review. Write "review agents=claude,codex …", or agent= for one agent.',
    );
  }
  const single = !fix && reviewers?.length === 1;
  const resolved = resolvePrompt(
    config,
    work,
    single ? { ...submission, agent: reviewers[0] } : submission,
    surroundings,
  );
  return single ? resolved : asPanel(config, resolved, submission);
}

/** A review by several agents, or with fixing, is a job that runs no process itself but starts others. */
function asPanel(config: Config, resolved: Resolved, { reviewers, fix = false, model, session }: Submission): Resolved {
  const author = resolved.agent ?? '';
  const agents = [...new Set((reviewers ?? [author]).map((name) => usableAgent(config, name).name))];
  if (agents.length > MOST_REVIEWERS)
    throw new Refusal('invalid', `A review takes ${MOST_REVIEWERS} agents at most. Name fewer.`);
  if (session !== undefined || (model !== undefined && agents.length > 1)) {
    throw new Refusal(
      'invalid',
      'Each reviewer starts a session of its own, with its own model. Leave session and model out.',
    );
  }
  const level = lowest(
    resolved.request.chosenPermissions ?? 'full',
    config.projects[resolved.project]?.permissions ?? 'read',
  );
  if (fix && level === 'read') throw new Refusal('forbidden', 'Nothing can be fixed at the read level. Leave fix out.');
  const panel = { agents, fixer: fix ? author : null };
  return { ...resolved, agent: null, request: { ...resolved.request, model: model ?? null, panel } };
}
