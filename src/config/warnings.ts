import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Config } from './config.js';
import { speaksOfErrand } from './environment.js';
import { isInside } from './paths.js';
import { readTextFile } from './text-file.js';
import { intendedVariable } from './variables.js';

const CHECKS = {
  exposedFiles,
  missingFolders,
  closedPlatforms,
  namesForAccess,
  namesForIds,
  misspeltVariables,
  textForShells,
  weakSecrets,
  reviewWithoutVerdict,
};
export type WarningKind = keyof typeof CHECKS;
export const WARNING_KINDS = Object.keys(CHECKS) as WarningKind[];

/** What is allowed but probably not meant, each with its fix, for start-up to print. */
export function configWarnings(config: Config, kinds = WARNING_KINDS): string[] {
  return kinds.flatMap((kind) => CHECKS[kind](config));
}

function exposedFiles({ home, files, projects }: Config): string[] {
  const around = (path: string) => Object.values(projects).find((project) => isInside(path, project.path));
  const homeProject = around(home);
  const warnings = files.flatMap((file) => {
    const project = around(file);
    if (!project || (homeProject && isInside(file, home)) || isProjectsOwn(file)) return [];
    const safer = homeProject ? 'the state folder' : home;
    return `${file} lies inside the project ${project.name}, within reach of its agents. Move it to ${safer}.`;
  });
  if (!homeProject) return warnings;
  const fix = 'Set ERRAND_HOME to a folder outside it, or choose a narrower project folder.';
  const where = `The state folder ${home} lies inside the project ${homeProject.name}, within reach of its agents.`;
  return [...warnings, `${where} ${fix}`];
}

function isProjectsOwn(file: string): boolean {
  if (basename(file) !== '.env') return false;
  const text = readTextFile(file, []);
  return Boolean(text) && !speaksOfErrand(text ?? '');
}

function missingFolders({ projects }: Config): string[] {
  return Object.values(projects)
    .filter(({ path }) => !existsSync(path) || !statSync(path).isDirectory())
    .map(({ name, path }) => `The project ${name} has no folder at ${path}. Create it, or correct the path.`);
}

const ID_FORMS = { Slack: /^[A-Z][A-Z0-9]+$/, Discord: /^\d+$/ };

const isName = (id: string): boolean => id !== '*' && !Object.values(ID_FORMS).some((form) => form.test(id));

function closedPlatforms({ slack, discord, allow, admins }: Config): string[] {
  const connected = [...(slack ? ['Slack' as const] : []), ...(discord ? ['Discord' as const] : [])];
  return connected
    .filter((platform) => ![...allow, ...admins].some((id) => id === '*' || ID_FORMS[platform].test(id)))
    .map(
      (platform) =>
        `Nobody may use Errand on ${platform}. Add your id to ERRAND_ALLOW or ERRAND_ADMINS; ` +
        'message the bot and it will tell you the id.',
    );
}

function namesForAccess({ primary, allow, admins }: Config): string[] {
  if (primary === null || ![...allow, ...admins].some(isName)) return [];
  return ['ERRAND_ALLOW or ERRAND_ADMINS has an entry that is not an id. Names match nobody; replace them with ids.'];
}

function namesForIds({ primary, projects, budgets }: Config): string[] {
  if (primary === null) return [];
  const lists = Object.values(projects).map(({ name, approvers }) => ({
    key: `projects.${name}.approvers`,
    ids: approvers,
  }));
  return [...lists, { key: 'budgets.users', ids: Object.keys(budgets.users) }]
    .filter(({ ids }) => ids.some(isName))
    .map(({ key }) => `${key} has an entry that is not an id. Names match nobody in chat; replace them with ids.`);
}

/** A slip in Errand's own `.env` is an error. One found here may be another program's variable. */
function misspeltVariables({ env }: Config): string[] {
  return Object.keys(env).flatMap((name) => {
    const intended = intendedVariable(name, env);
    return intended ? `Errand does not read ${name}. Did you mean ${intended}?` : [];
  });
}

function textForShells({ commands }: Config): string[] {
  return Object.values(commands).flatMap(({ name, run, args }) => {
    const option = /^(ba|da|k|z)?sh$/.test(basename(run[0])) ? run.findIndex((word) => /^-\w*c$/.test(word)) : -1;
    const script = option < 0 ? '' : (run[option + 1] ?? '');
    const typed = args.find((argument) => 'pattern' in argument.accepts && script.includes(`{${argument.name}}`));
    if (!typed) return [];
    const fix = `Write "$1" in the script, and add sh, "{${typed.name}}" after it.`;
    return `The command ${name} puts what people type into a shell script. ${fix}`;
  });
}

function weakSecrets({ http, incomingHooks, outgoingHooks, secrets }: Config): string[] {
  const hooks = [...Object.values(incomingHooks), ...Object.values(outgoingHooks)];
  const all = hooks.map(({ name, secret }) => ({ what: `The secret of the webhook ${name}`, secret }));
  if (http.token) all.push({ what: 'ERRAND_API_TOKEN', secret: http.token });
  return all
    .filter(({ secret }) => !secrets.includes(secret))
    .map(({ what }) => `${what} is easy to guess, and too plain to mask. Make one with: openssl rand -hex 32`);
}

function reviewWithoutVerdict({ types: { review } }: Config): string[] {
  const templates = review ? Object.values(review.routines ?? [review.template]) : [];
  if (templates.every((template) => template.includes('VERDICT:'))) return [];
  return [
    'types.review does not ask for a verdict, and a review without one is not an approval. ' +
      'Ask for a last line of VERDICT: APPROVED or VERDICT: NOT APPROVED.',
  ];
}
