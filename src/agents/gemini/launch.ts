import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { MINUTE } from '../../clock.js';
import { parseDotenv } from '../../config/dotenv.js';
import { isInside } from '../../config/paths.js';
import type { Launch, Product, Request } from '../driver.js';
import { isGuarded } from '../guarded-paths.js';
import { ifReadable } from '../session-file.js';
import { policyFor } from './policy.js';

const VARIABLES = /^(?:GEMINI|GOOGLE)_/;

export const GEMINI_CLI: Product = {
  title: 'Gemini CLI',
  program: 'gemini',
  idleTimeoutMs: 5 * MINUTE,
  opener: { resume: '--resume', home: 'GEMINI_CLI_HOME' },
  install: 'npm install -g @google/gemini-cli',
  signIn: 'run `gemini` once to sign in, or set GEMINI_API_KEY',
  variables: VARIABLES,
  keyVariables: ['GEMINI_API_KEY', 'GOOGLE_API_KEY', 'GOOGLE_GENAI_USE_VERTEXAI'],
  workflowFolders: ['.gemini/commands', '.gemini/skills', '.agents/skills'],
};

/** What starts Gemini at the request's level, whether headless or by ACP. */
export function geminiLaunch(request: Request): Omit<Launch, 'listen'> {
  const { permissions, model, scratch, attached } = request;
  const policy = join(scratch(), 'policy.toml');
  writeFileSync(policy, policyFor(request));
  // Gemini has no way to add to its system prompt, but reads the GEMINI.md of every folder that it is given.
  const context = join(scratch(), 'context');
  mkdirSync(context);
  writeFileSync(join(context, 'GEMINI.md'), request.instructions);
  // An admin policy outranks the person's own, but is ignored on a machine that has a system policy.
  const readOnly = [`--policy=${policy}`, '--allowed-mcp-server-names=none', '--extensions=none'];
  return {
    args: [
      `--admin-policy=${policy}`,
      ...(permissions === 'read' ? readOnly : [`--include-directories=${context}`]),
      ...(attached ? [`--include-directories=${attached.folder}`] : []),
      ...(model ? [`--model=${model}`] : []),
    ],
    env: {
      ...shadowedVariables(request),
      GEMINI_CLI_NO_RELAUNCH: 'true',
      // `false` keeps out the project's hooks and programs.
      GEMINI_CLI_TRUST_WORKSPACE: String(permissions !== 'read'),
    },
  };
}

/** The project's GEMINI.md, which Gemini leaves out together with the settings of a folder that it does not trust. */
export function unreadInstructions({ permissions, cwd, guarded }: Request): string[] {
  const file = join(cwd, 'GEMINI.md');
  if (permissions !== 'read' || !isInside(file, cwd) || isGuarded(file, guarded)) return [];
  const text = ifReadable(() => readFileSync(file, 'utf8'));
  return text ? [`The project's GEMINI.md says:\n\n${text}`] : [];
}

/** Gemini loads the nearest `.env`, which may be Errand's, but leaves alone a variable that is already set. */
function shadowedVariables({ guarded, cwd, env }: Request): Record<string, string> {
  const isLoaded = (file: string): boolean =>
    basename(file) === '.env' && (isInside(cwd, join(file, '..')) || file === join(env.HOME ?? '', '.env'));
  const texts = guarded.filter(isLoaded).map((file) => ifReadable(() => readFileSync(file, 'utf8')) ?? '');
  const names = texts.flatMap((text) => parseDotenv(text).assignments.map(({ name }) => name));
  return Object.fromEntries(names.filter((name) => !(name in env) && !VARIABLES.test(name)).map((name) => [name, '']));
}
