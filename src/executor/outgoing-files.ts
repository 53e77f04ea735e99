import {
  closeSync,
  constants,
  fstatSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../errors.js';
import { safeName } from '../file-names.js';

// The folder has the same place in every working folder, so what a session was once told stays true when it is resumed
// or forked. Jobs that may write never share a working folder, so it has one owner at a time.
const FOLDER = '.errand-outbox';
const IGNORE_FILE = '.gitignore';
const UNSENT = '.unsent-';
const MAX_FILES = 10;
const MAX_MEGABYTES = 25;

export const OUTGOING_INSTRUCTIONS =
  `People read your answer in a chat thread. To send them a file, such as a report or a screenshot, put a copy of it in the folder ${FOLDER}/ ` +
  `at the top of your working directory. Up to ${MAX_FILES} files of ${MAX_MEGABYTES} MB each are uploaded when you finish. ` +
  'Links and subfolders are not, and a read-only run cannot send files.';

type Log = (text: string) => void;

/** Makes the folder, hidden from git. Returns a function that moves its files to `destination` and gives their names. */
export function openOutgoing(cwd: string, jobId: string, log: Log): (destination: string) => string[] {
  const folder = join(cwd, FOLDER);
  const ignoreFile = join(folder, IGNORE_FILE);
  const stamp = `# ${jobId}\n*\n`;

  function hideFromGit(): void {
    rmSync(ignoreFile, { force: true, recursive: true });
    writeFileSync(ignoreFile, stamp, { flag: 'wx' });
  }

  try {
    if (inspect(folder)?.isSymbolicLink()) rmSync(folder);
    mkdirSync(folder, { recursive: true });
    // What a crash left here may be from a private thread.
    const isOwn = inspect(ignoreFile)?.isFile() && readFileSync(ignoreFile, 'utf8') === stamp;
    if (!isOwn) for (const name of offered(folder)) setAside(folder, name, 'another job left it', log);
    hideFromGit();
  } catch (error) {
    log(`This run cannot send files: ${messageOf(error)}`);
    return () => [];
  }

  return (destination) => {
    const sent: string[] = [];
    try {
      const stats = inspect(folder);
      if (stats?.isDirectory()) {
        hideFromGit();
        moveFiles(folder, destination, sent, log);
        if (readdirSync(folder).length === 1) rmSync(folder, { recursive: true });
      } else if (stats) {
        log(`No file was sent: ${FOLDER} was replaced by ${stats.isSymbolicLink() ? 'a link' : 'a file'}.`);
        if (stats.isSymbolicLink()) rmSync(folder);
      }
    } catch (error) {
      log(`Not all of ${folder} was sent: ${messageOf(error)}`);
    }
    return sent;
  };
}

function moveFiles(folder: string, destination: string, sent: string[], log: Log): void {
  for (const name of offered(folder)) {
    const path = join(folder, name);
    const obstacle =
      obstacleIn(lstatSync(path)) ?? (sent.length < MAX_FILES ? null : `only ${MAX_FILES} files are sent`);
    if (obstacle) {
      setAside(folder, name, obstacle, log);
      continue;
    }
    const safe = safeName(name, sent);
    mkdirSync(destination, { recursive: true, mode: 0o700 });
    writeFileSync(join(destination, safe), readRegular(path), { mode: 0o600 });
    sent.push(safe);
    rmSync(path);
  }
}

function obstacleIn(stats: Stats): string | null {
  if (stats.isSymbolicLink()) return 'it is a symbolic link';
  if (!stats.isFile()) return stats.isDirectory() ? 'it is a folder' : 'it is not a regular file';
  if (stats.nlink > 1) return 'it is a hard link';
  if (stats.size === 0) return 'it is empty';
  return stats.size > MAX_MEGABYTES * 2 ** 20 ? `it is larger than ${MAX_MEGABYTES} MB` : null;
}

/** Checks again what was opened, in case a process that outlived the agent has swapped it. */
function readRegular(path: string): Buffer {
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    if (obstacleIn(fstatSync(descriptor))) throw new Error(`${path} changed while it was being read`);
    return readFileSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** It may be the only copy, so it is kept, where no later job will send it. */
function setAside(folder: string, name: string, reason: string, log: Log): void {
  const place = mkdtempSync(join(folder, UNSENT));
  renameSync(join(folder, name), join(place, name));
  log(`${name} was not sent: ${reason}. It is in ${place}.`);
}

function offered(folder: string): string[] {
  return readdirSync(folder)
    .filter((name) => name !== IGNORE_FILE && !name.startsWith(UNSENT))
    .sort();
}

function inspect(path: string): Stats | undefined {
  return lstatSync(path, { throwIfNoEntry: false });
}
