// npm's `prepare`: builds the package for `npm pack`, `npm link` and an install from git or from a folder.
import { spawnSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = realpathSync(fileURLToPath(new URL('..', import.meta.url)));
const { npm_command: command, npm_config_global: global, npm_config_local_prefix: project = '/' } = process.env;

// npm also runs this after it has installed a checkout's own dependencies. Building then would undo --omit=dev, and
// would call the very `npm ci` that is under way.
if (['ci', 'install'].includes(command) && global !== 'true' && realpathSync(project) === root) process.exit(0);

// For `npm install -g GIT_URL`, npm links its temporary clone in as the package and then deletes it (npm/cli#8440).
if (global === 'true' && process.env._PACOTE_NO_PREPARE_ && process.env.npm_config_install_links !== 'true') {
  console.error(
    'npm cannot install Errand globally from git like this. Run `npm pack` with the URL, and install the tarball.',
  );
  process.exit(1);
}

// npm hands its flags on as variables. These are about where the package goes, and would misdirect the build's `npm ci`.
const OUTER_FLAGS = /^npm_config_(global|location|prefix|dry_run|omit|allow_scripts|install_links|json)$/i;
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OUTER_FLAGS.test(name)));

const { status, error } = spawnSync(process.execPath, ['scripts/prepare.mjs'], { cwd: root, env, stdio: 'inherit' });
if (error) throw error;
process.exit(status ?? 1);
