import { existsSync } from 'node:fs';
import { Refusal } from '../../errors.js';
import { jobFiles } from '../../store/job-files.js';
import { say } from '../message.js';
import { changeSpans } from '../views/job-parts.js';
import { jobCommand } from './shapes.js';

/** Each attempt leaves a patch of its worktree, so this needs no git, and no worktree on this machine. */
export const diff = jobCommand('diff', "Attach the changes in a job's worktree", ({ store, config }, job) => {
  const { workspace } = job.request;
  if (!workspace) {
    throw new Refusal(
      'conflict',
      `${job.id} ran in the project's own folder, where its changes cannot be told from others. Set worktrees: true for ${job.project}.`,
    );
  }
  const measured = job.state.changes
    ? job
    : store.jobs.inWorkspace(workspace.name).findLast(({ state }) => state.changes);
  const changes = measured?.state.changes;
  if (!measured || !changes) return { message: say('There is no patch until the first run has ended.') };
  const path = jobFiles(config.home, measured.id).patch;
  const file = changes.files > 0 && existsSync(path) ? { name: `${measured.id}.patch`, path } : undefined;
  return { message: say(...changeSpans(changes)), file };
});
