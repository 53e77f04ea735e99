import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { childEnv } from '../../src/executor/child-env.js';
import { commitAll, newMachine } from '../setup/bench.js';
import type { Scratch } from '../support/scratch.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const SQLITE = join(ROOT, 'node_modules/better-sqlite3');
// Enough for a compilation of SQLite, should the registry have a newer version than this checkout.
const patience = { timeout: 900_000 };

/** A machine with a fresh clone of this checkout as it is now, and an npm that keeps the real machine's settings. */
async function machineWithClone() {
  const scratch = newMachine();
  const clone = join(scratch.root, 'clone');
  const listing = await execa('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  for (const file of listing.stdout.split('\0').filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, file), join(clone, file));
  }
  commitAll(scratch, clone);

  const set = { npm_config_prefer_offline: 'true', npm_config_better_sqlite3_local_prebuilds: await prebuild(scratch) };
  const env = childEnv(process.env, { pass: [], set }, /^npm_config_(registry|userconfig|cache|cafile|nodedir)$/i);
  const npm = (cwd: string, ...args: string[]) => execa('npm', args, { cwd, env, extendEnv: false, stdin: 'ignore' });
  return { scratch, clone, url: `git+${pathToFileURL(clone)}`, prefix: join(scratch.root, 'global'), npm };
}

/** better-sqlite3's install script looks for a ready-made build before it compiles, and is offered this checkout's. */
async function prebuild({ root }: Scratch) {
  const { version } = JSON.parse(readFileSync(join(SQLITE, 'package.json'), 'utf8'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  await execa('tar', ['-czf', join(root, name), '-C', SQLITE, 'build/Release/better_sqlite3.node']);
  return root;
}

async function expectToWork(scratch: Scratch, bin: string) {
  symlinkSync(bin, join(scratch.env.PATH, 'errand'));
  const errand = execa({ cwd: scratch.project, env: scratch.env, extendEnv: false, stdin: 'ignore' });
  await errand`errand init`;
  const [, schema] = /\$schema=(\S+)/.exec(readFileSync(join(scratch.state, 'errand.yaml'), 'utf8'));
  expect(schema).toContain(join('node_modules', 'errand-bot'));
  const shipped = [
    'errand.schema.json',
    'dist/web/index.html',
    'LICENSE',
    'deploy/errand.service',
    'docs/configuration.md',
  ];
  expect([...shipped, 'src', 'test'].filter((file) => existsSync(join(dirname(schema), file)))).toEqual(shipped);

  const bot = errand({ reject: false })`errand start --no-terminal`;
  onTestFinished(async () => {
    bot.kill();
    await bot;
  });
  await expect.poll(() => existsSync(join(scratch.state, 'api.json'))).toBe(true);
  expect((await errand`errand ask --wait hello`).stdout).toBe('Echo: hello');
  expect((await errand`errand doctor`).stdout).toContain('Errand is running');
  bot.kill();
  expect((await bot).exitCode).toBe(0);
}

test('the tarball of `npm pack` in a fresh clone installs globally, and runs a job', patience, async () => {
  const { scratch, clone, prefix, npm } = await machineWithClone();
  const { stdout: tarball } = await npm(clone, 'pack', '--silent', '--pack-destination', scratch.root);
  await npm(scratch.root, 'install', '--global', '--prefix', prefix, '--allow-scripts=better-sqlite3', `./${tarball}`);
  await expectToWork(scratch, join(prefix, 'bin/errand'));
});

test('a git URL installs into a project, and runs a job', patience, async () => {
  const { scratch, url, npm } = await machineWithClone();
  const consumer = join(scratch.root, 'consumer');
  mkdirSync(consumer);
  scratch.file('consumer/package.json', '{}');
  await npm(consumer, 'install', url);
  await expectToWork(scratch, join(consumer, 'node_modules/.bin/errand'));
});

test('a git URL installs globally by way of `npm pack`, and runs a job', patience, async () => {
  const { scratch, url, prefix, npm } = await machineWithClone();
  const { stdout: tarball } = await npm(scratch.root, 'pack', '--silent', url);
  await npm(scratch.root, 'install', '--global', '--prefix', prefix, '--allow-scripts=better-sqlite3', `./${tarball}`);
  await expectToWork(scratch, join(prefix, 'bin/errand'));
});

test('a global install straight from git is refused with the remedy', patience, async () => {
  const { scratch, clone, url, prefix, npm } = await machineWithClone();
  // npm would unpack the dependencies into a folder that it is replacing meanwhile, and might fail on that first.
  const { name, version, scripts } = JSON.parse(readFileSync(join(clone, 'package.json'), 'utf8'));
  scratch.file('clone/package.json', JSON.stringify({ name, version, scripts }));
  commitAll(scratch, clone);
  await expect(npm(scratch.root, 'install', '--global', '--prefix', prefix, url)).rejects.toThrow('Run `npm pack`');
});
