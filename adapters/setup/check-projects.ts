import { accessSync, constants, existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Config, Project } from '../../src/config/config.js';
import { parseDotenv } from '../../src/config/dotenv.js';
import { speaksOfErrand } from '../../src/config/environment.js';
import { secretsAmong } from '../../src/config/known-secrets.js';
import { isSamePath } from '../../src/config/paths.js';
import { readTextFile } from '../../src/config/text-file.js';
import { OWN_SECRETS } from '../../src/config/variables.js';
import { configWarnings, WARNING_KINDS, type WarningKind } from '../../src/config/warnings.js';
import { codeOf, Refusal } from '../../src/errors.js';
import { askGit, GitFailure } from '../../src/workspaces/git.js';
import { openRepository } from '../../src/workspaces/repository.js';
import { type Finding, failed, faultAndFix, ok, warning } from '../shared/finding.js';

const CHECKED_APART: WarningKind[] = ['exposedFiles', 'missingFolders', 'closedPlatforms'];
const CORRECT_IT = 'Correct it in .env or errand.yaml.';
const ENV_FILE = /^\.env(rc|\.(?!example$|sample$|template$|dist$).+)?$/;

/** What start-up warns of, less what has a check of its own here. */
export function startUpWarnings(config: Config): Finding[] {
  const others = WARNING_KINDS.filter((kind) => !CHECKED_APART.includes(kind));
  return [
    // Start-up only warns of this, since the bot can run all the same.
    ...configWarnings(config, ['closedPlatforms']).map((text) => failed('access', ...faultAndFix(text, CORRECT_IT))),
    ...configWarnings(config, others).map((text) => warning('configuration', ...faultAndFix(text, CORRECT_IT))),
  ];
}

export function checkProjects(config: Config): Promise<Finding[]> {
  return Promise.all(Object.values(config.projects).map((project) => checkProject(project, config)));
}

async function checkProject(project: Project, config: Config): Promise<Finding> {
  const { name, path, permissions, worktrees } = project;
  const check = `project.${name}`;
  const barrier = barrierTo(path, permissions !== 'read');
  if (barrier === 'ENOENT' || barrier === 'ENOTDIR') {
    return failed(check, `There is no folder at ${path}.`, 'Create it, or correct the path.');
  }
  if (barrier)
    return failed(check, `Errand may not work in ${path} (${barrier}).`, "Give the bot's user access to it.");
  const obstacle = worktrees ? await whyNoWorktrees(project, config) : null;
  if (obstacle) return failed(check, ...faultAndFix(obstacle, 'Mend it, or set worktrees: false for the project.'));
  return ok(check, `${path}, with ${permissions} permissions${worktrees ? ' and worktrees' : ''}`);
}

/** The code of what keeps this user out of a folder. */
export function barrierTo(folder: string, toWrite = false): string | null {
  try {
    accessSync(`${folder}/`, constants.R_OK | constants.X_OK | (toWrite ? constants.W_OK : 0));
    return null;
  } catch (error) {
    return codeOf(error) ?? 'unknown';
  }
}

/** Null if threads can have worktrees of the project. */
export async function whyNoWorktrees(project: Project, config: Config): Promise<string | null> {
  try {
    const { git, prefix } = await openRepository(project, config, { owner: 'setup', signal: null });
    // A worktree holds only what is committed, and the folder may merely lie inside someone's repository.
    if (await askGit(git, ['rev-parse', '--quiet', '--verify', `HEAD:${prefix}`])) return null;
    return `Nothing in ${project.path} is committed. Commit it, or set worktrees: false for the project.`;
  } catch (error) {
    if (error instanceof Refusal || error instanceof GitFailure) return error.message;
    throw error;
  }
}

export function checkSecrets(config: Config): Finding[] {
  const exposed = configWarnings(config, ['exposedFiles']);
  const findings = [
    ...exposed.map((text) => failed('secrets', ...faultAndFix(text, CORRECT_IT))),
    ...Object.values(config.projects).flatMap((project) => secretsIn(project, config)),
  ];
  const inside = findings.length > 0 ? findings : [ok('secrets', "None of Errand's files lies inside a project")];
  const readable = config.files.filter((file) => isErrandsEnv(file) && (statSync(file).mode & 0o044) !== 0);
  return [
    ...inside,
    ...readable.map((file) => warning('secrets', `Other users may read ${file}.`, 'Run chmod 600 on it.')),
  ];
}

const isErrandsEnv = (file: string): boolean =>
  basename(file) === '.env' && speaksOfErrand(readTextFile(file, []) ?? '');

/** The `.env` files at the top of a project that Errand does not read as its own. No value is shown. */
function secretsIn({ name: project, path }: Project, config: Config): Finding[] {
  if (barrierTo(path)) return [];
  const own = OWN_SECRETS.flatMap((name) => config.env[name]?.trim() || []);
  const isLoaded = (file: string): boolean => isErrandsEnv(file) && config.files.some((one) => isSamePath(one, file));
  const files = readdirSync(path)
    .filter((name) => ENV_FILE.test(name))
    .map((name) => join(path, name))
    .filter((file) => existsSync(file) && statSync(file).isFile() && !isLoaded(file));
  return files.flatMap((file) => {
    const text = readTextFile(file, []) ?? '';
    const where = `${file}, inside the project ${project},`;
    if (own.some((token) => text.includes(token))) {
      return failed('secrets', `${where} holds a token of Errand's.`, `Keep it in ${join(config.home, '.env')} alone.`);
    }
    const names = parseDotenv(text)
      .assignments.filter(({ name, value }) => secretsAmong([[name, value]], []).length > 0)
      .map(({ name }) => name);
    const fix = 'Move them out, unless everyone who may use the bot may know them.';
    return names.length > 0 ? warning('secrets', `${where} holds secrets: ${names.join(', ')}.`, fix) : [];
  });
}
