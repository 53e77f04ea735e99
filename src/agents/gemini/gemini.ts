import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { parseDotenv } from '../../config/dotenv.js';
import { isInside } from '../../config/paths.js';
import { type Driver, isUuid, type Request } from '../driver.js';
import { ifReadable } from '../session-file.js';
import { talkToGemini } from './conversation.js';
import { policyFor } from './policy.js';

const APPROVAL_MODES = { read: 'default', edit: 'auto_edit', full: 'yolo' };
const MENTION = /(?<!\\)@("[^"\n]*"|(?:\\.|[^\s,;!?()[\]{}"'`])+)/g;

export const gemini: Driver = {
  title: 'Gemini CLI',
  npmPackage: '@google/gemini-cli',
  signIn: 'run `gemini` once to sign in, or set GEMINI_API_KEY',
  variables: /^(?:GEMINI|GOOGLE)_/,
  keyVariables: ['GEMINI_API_KEY', 'GOOGLE_API_KEY', 'GOOGLE_GENAI_USE_VERTEXAI'],
  workflowFolders: ['.gemini/commands', '.gemini/skills', '.agents/skills'],
  isSessionId: isUuid,
  prepare(request) {
    const { permissions, session, model } = request;
    const policy = join(request.scratch, 'policy.toml');
    writeFileSync(policy, policyFor(request));
    // An admin policy outranks the person's own, but is ignored on a machine that has a system policy.
    const readOnly = [`--policy=${policy}`, '--allowed-mcp-server-names=none', '--extensions=none'];
    return {
      args: [
        ...['--output-format', 'stream-json', '--skip-trust', '--approval-mode', APPROVAL_MODES[permissions]],
        `--admin-policy=${policy}`,
        ...(permissions === 'read' ? readOnly : []),
        ...(session ? ['--resume', session.id] : []),
        ...(model ? [`--model=${model}`] : []),
      ],
      env: {
        ...shadowedVariables(request),
        GEMINI_CLI_NO_RELAUNCH: 'true',
        // Settings are loaded before --skip-trust takes effect, so `false` keeps out the project's hooks and programs.
        GEMINI_CLI_TRUST_WORKSPACE: String(permissions !== 'read'),
      },
      listen(link) {
        link.send(asPlainText(request));
        link.endInput();
        return talkToGemini(gemini, request, link);
      },
    };
  },
};

/** Gemini loads the nearest `.env`, which may be Errand's, but leaves alone a variable that is already set. */
function shadowedVariables({ guarded, cwd, env }: Request): Record<string, string> {
  const isLoaded = (file: string): boolean =>
    basename(file) === '.env' && (isInside(cwd, join(file, '..')) || file === join(env.HOME ?? '', '.env'));
  const texts = guarded.filter(isLoaded).map((file) => ifReadable(() => readFileSync(file, 'utf8')) ?? '');
  const names = texts.flatMap((text) => parseDotenv(text).assignments.map(({ name }) => name));
  return Object.fromEntries(
    names.filter((name) => !(name in env) && !gemini.variables.test(name)).map((name) => [name, '']),
  );
}

/**
 * A space disarms a leading slash. `@name` pulls in files of the project alone, but does so by any part of a name and
 * without asking the policy, so it is escaped where it could mean one of Errand's.
 */
function asPlainText({ prompt, guarded, cwd }: Request): string {
  const exposed = guarded.filter((path) => existsSync(path) && isInside(path, cwd));
  const text = prompt.replace(MENTION, (mention, written: string) => {
    const name = written.replace(/["\\]|(?<=\w)\.$|[:#]L?\d.*/g, '').toLowerCase();
    const target = resolve(cwd.toLowerCase(), name);
    const couldMean = (path: string): boolean =>
      name.includes('*') ||
      relative(cwd, path).toLowerCase().includes(name) ||
      (target.startsWith(cwd.toLowerCase()) && path.toLowerCase().startsWith(target)) ||
      target.startsWith(path.toLowerCase());
    return exposed.some(couldMean) ? `\\${mention}` : mention;
  });
  return text.startsWith('/') ? ` ${text}` : text;
}
