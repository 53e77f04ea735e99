import { accessSync, constants, existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { codeOf, messageOf } from '../../src/errors.js';
import { type Inspection, inspectDatabase, sqliteVersion } from '../../src/store/inspect.js';
import { FORMAT } from '../../src/store/migrate.js';
import { type Finding, failed, ok, warning } from '../shared/finding.js';
import { packageFile } from './package-files.js';

const Manifest = z.object({ engines: z.object({ node: z.string() }) });

export function checkNode(version: string): Finding {
  const { engines } = Manifest.parse(JSON.parse(readFileSync(packageFile('package.json'), 'utf8')));
  const least = engines.node.replace('>=', '');
  if (version.localeCompare(least, 'en', { numeric: true }) >= 0) return ok('node', `Node ${version}`);
  return failed('node', `Node ${version} is too old.`, `Install Node ${least} or later.`);
}

export function checkStateFolder(home: string): Finding {
  const check = 'state_folder';
  let nearest = home;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  try {
    // The closing slash makes a file fail, too.
    accessSync(`${nearest}/`, constants.W_OK | constants.X_OK);
  } catch (error) {
    const fix = 'Run Errand as the user who owns it, or set ERRAND_HOME to a folder you can write to.';
    return failed(check, `Errand cannot write to ${home} (${codeOf(error)}).`, fix);
  }
  if (nearest !== home) return ok(check, `${home} will be made at the first start`);
  const { mode } = statSync(home);
  if ((mode & 0o077) === 0) return ok(check, `${home} is private`);
  return warning(check, `Other users of this machine can look into ${home}.`, 'Run chmod 700 on it.');
}

export function checkDatabase(home: string): Finding {
  const check = 'database';
  const path = join(home, 'errand.db');
  let sqlite: string;
  try {
    sqlite = `SQLite ${sqliteVersion()}`;
  } catch (error) {
    const fix = `Run npm rebuild better-sqlite3 in ${packageFile('')}. It needs python3, make and a C++ compiler.`;
    return failed(check, `SQLite does not load on this Node: ${messageOf(error).split('\n')[0]}`, fix);
  }
  if (!existsSync(path)) return ok(check, `${sqlite} loads, and the first start makes the database`);

  const restore = 'Stop Errand and restore a backup, or move errand.db* away to start with no history.';
  let found: Inspection;
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
    found = inspectDatabase(path);
  } catch (error) {
    const fix = /^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error) ?? '')
      ? restore
      : "Check the file's owner, and the disk.";
    return failed(check, `${path} cannot be used: ${messageOf(error)}.`, fix);
  }
  if (found.format > FORMAT) {
    const newer = `${path} has format ${found.format}, from a newer Errand; this one reads up to format ${FORMAT}.`;
    return failed(check, newer, 'Upgrade Errand, or set ERRAND_HOME to another folder.');
  }
  if (found.damage) return failed(check, `${path} is damaged: ${found.damage.replaceAll('\n', ' ')}.`, restore);
  return ok(check, `${path} is sound${found.format < FORMAT ? ', and the next start upgrades it' : ''} (${sqlite})`);
}
