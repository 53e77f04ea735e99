import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stageAttachments } from '../agents/attachments.js';
import type { Driver, Request } from '../agents/driver.js';
import { agentEnv, driverOf, installHint } from '../agents/drivers.js';
import { guardedPaths } from '../agents/guarded-paths.js';
import { SessionLost } from '../agents/verdicts.js';
import { workflowNote } from '../agents/workflows.js';
import { type Agent, type Config, PERMISSIONS, type Project } from '../config/config.js';
import { findExecutable } from '../config/executables.js';
import { Refusal } from '../errors.js';
import { jobFiles } from '../store/job-files.js';
import type { AgentWork, Outcome } from './attempt.js';
import { OUTGOING_INSTRUCTIONS, openOutgoing } from './outgoing-files.js';
import { supervise } from './supervise.js';
import { describeCut, type Watch } from './watchdog.js';

export async function runAgent(
  work: AgentWork,
  { agent, project, config }: { agent: Agent; project: Project; config: Config },
  watch: Watch,
): Promise<Partial<Outcome>> {
  const driver = driverOf(agent);
  const file = findExecutable(agent.command, { ...config.env, ...agent.env.set });
  if (!file) {
    const problem = `The agent ${agent.name} needs ${agent.command}, which was not found.`;
    throw new Refusal('not_found', `${problem} ${installHint(agent)}`);
  }
  if (work.session && !driver.isSessionId(work.session.id)) {
    throw new SessionLost(`${work.session.id} is not a session of ${agent.name}. Check the id, or start afresh.`);
  }

  const ceiling = PERMISSIONS.indexOf(project.permissions);
  const permissions = PERMISSIONS.indexOf(work.permissions) > ceiling ? project.permissions : work.permissions;
  const place = { cwd: project.path, guarded: guardedPaths(config, project.path) };
  const notes = work.isWorkflow ? [workflowNote(work.prompt, driver, place)] : [];
  let scratchFolder: string | undefined;
  const scratch = (): string => (scratchFolder ??= realpathSync(mkdtempSync(join(tmpdir(), 'errand-'))));
  try {
    const attached = stageAttachments(work.attachments, config.home, scratch);
    const request: Request = {
      ...work,
      ...place,
      permissions,
      model: work.model ?? agent.model,
      command: [file, ...agent.commandArgs],
      env: agentEnv(agent, config),
      stateFolder: config.home,
      scratch,
      attached,
      notes: attached ? [...notes, attached.note] : notes,
      instructions: OUTGOING_INSTRUCTIONS,
      canAsk: watch.ask !== undefined && permissions !== 'read',
    };
    return await converse(driver, request, watch);
  } finally {
    if (scratchFolder) rmSync(scratchFolder, { recursive: true, force: true });
  }
}

async function converse(driver: Driver, request: Request, watch: Watch): Promise<Partial<Outcome>> {
  const launch = await driver.prepare(request);
  if (watch.signal.aborted) return {};
  const { cwd, command, permissions, stateFolder } = request;
  const { jobId } = watch.attempt;
  const [file, ...args] = command;
  const program = { file, args: [...args, ...launch.args], cwd, env: { ...request.env, ...launch.env } };
  const log = (text: string): void => watch.onEvent({ type: 'log', entry: { type: 'system', text } });
  const collect = permissions === 'read' ? () => [] : openOutgoing(cwd, jobId, log);
  const collectFiles = (): string[] => collect(jobFiles(stateFolder, jobId).outgoing);

  const ask = request.canAsk ? watch.ask : undefined;
  const { exit, listener } = await supervise(program, { ...watch, ask }, launch.listen).catch((error: unknown) => {
    collectFiles();
    throw error;
  });
  const files = collectFiles();
  const { verdict, ...report } = listener.conclude(exit);
  // A CLI that had to be ended after its last word is not judged by how it took the signal.
  const exitCode = exit.cut === null ? exit.code : Number(verdict?.reason !== 'success');
  return { ...report, files, exitCode, ...(verdict ?? describeCut(exit, watch)) };
}
