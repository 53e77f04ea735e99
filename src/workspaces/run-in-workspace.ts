import { existsSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Config, Project } from '../config/config.js';
import { byName } from '../config/names.js';
import { isInside } from '../config/paths.js';
import { messageOf, Refusal } from '../errors.js';
import type { Attempt, Changes, Outcome, Run, Workspace } from '../executor/attempt.js';
import { runAttempt } from '../executor/run-attempt.js';
import { jobFiles } from '../store/job-files.js';
import { recordChanges } from './changes.js';
import { ensureWorktree } from './create.js';
import { openPullRequest } from './pull-request.js';
import { openRepository } from './repository.js';
import { siteAt, WORKSPACE_NAME, type Worktree, worktreesFolder } from './site.js';
import { requireStart, type Start } from './start.js';
import { type Assignment, failureOf, runStep } from './step.js';
import { inTurn, occupy } from './turns.js';

/** Runs an attempt in its worktree, if it has one, and reports what changed there. Whatever goes wrong is an outcome. */
export function runInWorkspace(attempt: Attempt, config: Config, run: Run): Promise<Outcome> {
  const { workspace } = attempt;
  const project = Object.hasOwn(config.projects, attempt.project) ? config.projects[attempt.project] : undefined;
  // `runAttempt` explains an unknown project, and runs nothing.
  if (!workspace || !project) return runAttempt(attempt, config, run);
  const folderOf = (name: string): string => worktreesFolder(config, project.name, name);
  return occupy(folderOf(workspace.name), () =>
    occupy(folderOf(workspace.forkOf ?? workspace.name), () => visit({ attempt, config, run }, project, workspace)),
  );
}

async function visit(assignment: Assignment, project: Project, workspace: Workspace): Promise<Outcome> {
  const { attempt, config, run } = assignment;
  // The outcome of an attempt that never began: it keeps the session and its meter.
  const unstarted = await runAttempt(attempt, config, { ...run, signal: AbortSignal.abort() });
  const explain = (error: unknown): Partial<Outcome> => {
    if (run.signal.aborted) return {};
    const unexpected = `The worktree could not be used (${messageOf(error)}). Retry once that is put right.`;
    return { reason: 'error', error: error instanceof Refusal ? error.message : unexpected };
  };
  try {
    const { worktree, start } = await enter(assignment, project, workspace);
    const result = await work(assignment, project, worktree, start).catch(explain);
    return { ...unstarted, ...result, changes: await changesOf(assignment, worktree, start) };
  } catch (error) {
    return { ...unstarted, ...explain(error) };
  }
}

async function enter({ attempt, config, run }: Assignment, project: Project, { name, forkOf }: Workspace) {
  const odd = [name, forkOf ?? name].find((each) => !WORKSPACE_NAME.test(each));
  if (odd !== undefined)
    throw new Refusal('invalid', `"${odd}" cannot name a workspace. Use lower-case letters and digits.`);
  const repository = await openRepository(project, config, { owner: attempt.id, signal: run.signal });
  const site = siteAt(repository, worktreesFolder(config, project.name, name));
  return inTurn(site.folder, run.signal, async () => ({
    worktree: await ensureWorktree(site, forkOf),
    start: await requireStart(site),
  }));
}

async function work(
  assignment: Assignment,
  project: Project,
  worktree: Worktree,
  start: Start,
): Promise<Partial<Outcome>> {
  const { attempt, config, run } = assignment;
  const task = attempt.work;
  if (task.kind === 'pull_request')
    return inTurn(worktree.folder, run.signal, () => openPullRequest(assignment, task, worktree, start));

  const projects = byName([...Object.values(config.projects), { ...project, path: workingFolder(worktree) }]);
  const inside = { ...assignment, config: { ...config, projects } };
  const failure = await inTurn(worktree.folder, run.signal, () => setUpOnce(inside, project, worktree));
  return failure ?? runAttempt(attempt, inside.config, run);
}

function workingFolder({ folder, repository }: Worktree): string {
  const path = resolve(folder, repository.prefix);
  // A link in its place would hand the agent whatever it points at.
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory() && isInside(path, folder)) return path;
  const remedy = 'Restore it there, or start a new thread.';
  throw new Refusal('not_found', `The project's folder, ${repository.prefix}, is gone from ${folder}. ${remedy}`);
}

/** Returns its failure, if any. The mark of success lies in git's record, so a folder made anew is set up anew. */
async function setUpOnce(assignment: Assignment, { setup }: Project, worktree: Worktree) {
  const mark = join(worktree.gitDir, 'errand-set-up');
  if (!setup || existsSync(mark)) return null;
  assignment.run.onEvent({
    type: 'log',
    entry: { type: 'system', text: `Setting up the worktree: ${setup.join(' ')}` },
  });
  const outcome = await runStep(assignment, 'setup', setup);
  if (outcome.reason !== 'success')
    return failureOf(
      outcome,
      "The worktree is not set up. Put the project's `setup` right, then retry to run it again.",
    );
  await writeFile(mark, '');
  return null;
}

/** A stopped attempt has changes too, and one whose changes cannot be read keeps its answer. */
async function changesOf(
  { attempt, config, run }: Assignment,
  worktree: Worktree,
  start: Start,
): Promise<Changes | null> {
  const { git, repository } = worktree;
  const unstoppable = {
    ...worktree,
    git: { ...git, signal: null },
    repository: { ...repository, git: { ...repository.git, signal: null } },
  };
  try {
    return await recordChanges(unstoppable, start, jobFiles(config.home, attempt.jobId).patch);
  } catch (error) {
    const text = `The changes in ${worktree.folder} could not be read: ${messageOf(error)}`;
    run.onEvent({ type: 'log', entry: { type: 'error', text } });
    return null;
  }
}
