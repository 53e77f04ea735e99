// Brings a checkout up to date, doing only what is needed: dependencies, the build and, on request, the pinned agent CLIs.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
const bin = join(root, readJson(root, 'package.json').bin.errand);

function run(command, args, cwd = root) {
  // Standard output and input belong to whatever runs next.
  const { status, error } = spawnSync(command, args, { cwd, stdio: ['ignore', 2, 2] });
  if (error) throw error;
  return status === 0;
}

function fail(message) {
  console.error(message);
  process.exit(1);
}

function isInstalled(folder) {
  const { packages } = readJson(folder, 'package-lock.json');
  return Object.entries(packages).every(([path, { version, optional }]) => {
    if (path === '' || optional) return true;
    return existsSync(join(folder, path, 'package.json')) && readJson(folder, path, 'package.json').version === version;
  });
}

function install(folder, what) {
  if (isInstalled(folder)) return;
  console.error(`Installing ${what}. The first time, this can take a few minutes.`);
  if (!run('npm', ['ci', '--include=dev', '--no-audit', '--no-fund'], folder))
    fail(`Could not install ${what}; see above.`);
}

/** SQLite is a native module, built for one version of Node. */
function matchNode() {
  const probe = ['--input-type=commonjs', '-e', "require('better-sqlite3')(':memory:')"];
  if (spawnSync(process.execPath, probe, { cwd: root }).status === 0) return;
  console.error(`Building SQLite for Node ${process.version}.`);
  if (!run('npm', ['rebuild', 'better-sqlite3']))
    fail('Could not build better-sqlite3. It needs python3, make and a C++ compiler.');
}

function isBuilt() {
  if (!existsSync(bin) || !existsSync(join(root, 'dist/web/index.html'))) return false;
  const sources = ['src', 'adapters'].flatMap((folder) => [
    folder,
    ...readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)),
  ]);
  const builtAt = statSync(bin).mtimeMs;
  return [...sources, 'tsconfig.json', 'package.json'].every((file) => statSync(join(root, file)).mtimeMs <= builtAt);
}

function build() {
  const dist = join(root, 'dist');
  rmSync(dist, { recursive: true, force: true });
  const tool = (name, ...args) => run(join(root, 'node_modules/.bin', name), args);
  if (!tool('tsc') || !tool('vite', 'build', 'adapters/web')) {
    rmSync(dist, { recursive: true, force: true });
    fail('The build failed; see above.');
  }
  chmodSync(bin, 0o755);
}

install(root, 'the dependencies');
matchNode();
if (process.argv.includes('--force') || !isBuilt()) build();
if (process.argv.includes('--real-clis')) install(join(root, 'test/real-clis'), 'the pinned agent CLIs');
