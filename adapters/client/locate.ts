import { join, resolve } from 'node:path';
import { parseDotenv } from '../../src/config/dotenv.js';
import { absolutePath } from '../../src/config/paths.js';
import type { Problem } from '../../src/config/problems.js';
import { readTextFile } from '../../src/config/text-file.js';
import { parseJson } from '../../src/json.js';
import { ClientError } from './client-error.js';

export interface Address {
  url: string;
  token: string;
}

type Variables = Record<string, string | undefined>;

/**
 * Where the bot is now. A restart may move it, so this is asked for each request.
 * It reads the variables in the bot's own order, but without the configuration's loader, which is slow to import.
 */
export function locateBot(cwd: string, processEnv: Variables): Address {
  const near = { ...readDotenv(cwd), ...withoutBlanks(processEnv) };
  const home = stateFolder(cwd, near);
  const env = { ...(home && readDotenv(home)), ...near };
  const { ERRAND_URL: url, ERRAND_API_TOKEN: token } = env;
  if (token && !/^[!-~]+$/.test(token)) throw misconfigured('ERRAND_API_TOKEN must be ASCII with no spaces.');
  const local = home && readAddress(join(home, 'api.json'));

  // In the bot's own files, ERRAND_URL names its proxy, which a client beside it has no need to go through.
  const isOwnProxy = local && local.token === token && !processEnv.ERRAND_URL;
  if (url && token && !isOwnProxy) return { url: checkedUrl(url), token };
  if (local) return { url: local.url, token: token ?? local.token };
  if (url && processEnv.ERRAND_URL) throw misconfigured(`Set ERRAND_API_TOKEN to the token of the bot at ${url}.`);
  throw new ClientError(
    'unreachable',
    `Errand is not running${home ? ` in ${home}` : ''}. Start it with "errand start". To reach another, set ERRAND_HOME, or ERRAND_URL and ERRAND_API_TOKEN.`,
  );
}

const misconfigured = (message: string): ClientError => new ClientError('misconfigured', message);

function stateFolder(cwd: string, { ERRAND_HOME, HOME }: Variables): string | null {
  if (!ERRAND_HOME) return HOME ? resolve(HOME, '.errand') : null;
  const refuse = (why: string): never => {
    throw misconfigured(`ERRAND_HOME: ${why}`);
  };
  return absolutePath(ERRAND_HOME, { folder: cwd, userHome: HOME, refuse });
}

function withoutBlanks(variables: Variables): Variables {
  return Object.fromEntries(
    Object.entries(variables).flatMap(([name, value]) => (value?.trim() ? [[name, value.trim()]] : [])),
  );
}

function readDotenv(folder: string): Variables {
  const { assignments } = parseDotenv(readText(join(folder, '.env')) ?? '');
  return Object.assign({}, ...assignments.map(({ name, value }) => withoutBlanks({ [name]: value })));
}

function readText(file: string): string | null {
  const problems: Problem[] = [];
  const text = readTextFile(file, problems);
  if (problems[0]) throw misconfigured(`${file}: ${problems[0].message}`);
  return text;
}

/** A file that is damaged is as good as none: the bot writes it anew when it starts. */
function readAddress(file: string): Address | null {
  const { url, token } = (parseJson(readText(file) ?? '') ?? {}) as Partial<Record<keyof Address, unknown>>;
  return typeof url === 'string' && URL.canParse(url) && typeof token === 'string' ? { url, token } : null;
}

function checkedUrl(url: string): string {
  if (/^https?:\/\//i.test(url) && URL.canParse(url)) return new URL(url).href.replace(/\/+$/, '');
  throw misconfigured('ERRAND_URL is not a web address. Write it as in https://errand.example.com.');
}
