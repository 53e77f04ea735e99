import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { jsonLines, printing } from '../agents/replay.js';
import { PNG, workbench } from './workbench.js';

/** An agent that runs a script in its outgoing folder. */
function sending(script: string) {
  const bench = printing('claude', jsonLines({ type: 'result', result: 'Done' }), `cd .errand-outbox; ${script}`);
  bench.write('private.txt', 'Not for the thread');
  return bench;
}

test('attachments reach the agent beside an unchanged prompt, and no copy stays', async () => {
  const { ask, attach, standInRuns, project } = workbench();
  const attachments = attach({ 'build.log': 'It broke', 'shot.bin': PNG, 'fake.png': 'Only text' });
  const { answer } = await ask('[read-attachments]', { attachments, permissions: 'read' }).outcome;
  expect(answer).toBe('build.log: It broke\nshot.bin: image/png\nfake.png: Only text');
  const [{ prompt, notes }] = standInRuns();
  expect(prompt).toBe('[read-attachments]');
  expect(notes[0].match(/(?<=^- ).+/gm).map(existsSync)).toEqual([false, false, false]);
  expect(readdirSync(project)).toEqual([]);
});

test.each(['gone.txt', '../in/a.txt'])('the attachment %s is refused before anything starts', async (name) => {
  const { ask, attach } = workbench();
  const run = ask('Hi', { attachments: [{ ...attach({ 'a.txt': 'a' })[0], name }] });
  expect((await run.outcome).error).toBe(`The attachment ${name} is no longer stored. Attach it again.`);
  expect(run.events).toEqual([]);
});

test('outgoing files are moved to the job, even if it fails', async () => {
  const { ask, outgoing, project } = workbench();
  expect((await ask('[write a.txt kept] [send report.md All is well] [die]').outcome).files).toEqual(['report.md']);
  expect(outgoing('report.md')).toBe('All is well');
  expect(readdirSync(project)).toEqual(['a.txt']);
});

test('git never sees the folder', async () => {
  const { ask, project, read, config } = sending('echo x > a.txt; cd ..; git status --porcelain -uall > seen');
  execFileSync('git', ['init', '-q'], { cwd: project, env: config.env });
  expect((await ask('Go').outcome).files).toEqual(['a.txt']);
  expect(read('seen')).toContain('private.txt');
  expect(read('seen')).not.toContain('outbox');
});

test('names are made safe and stay apart', async () => {
  const { ask, outgoing } = sending(`echo 1 > 'a b.txt'; echo 2 > 'a|b.txt'; echo 3 > .hidden; echo 4 > ./-résumé.md`);
  expect((await ask('Go').outcome).files).toEqual(['résumé.md', 'hidden', 'a_b.txt', 'a_b-2.txt']);
  expect(outgoing('a_b-2.txt')).toBe('2\n');
});

test.each([
  ['ln -s ../private.txt x', 'it is a symbolic link'],
  ['ln ../private.txt x', 'it is a hard link'],
  ['mkfifo x', 'it is not a regular file'],
  ['mkdir x', 'it is a folder'],
  ['dd if=/dev/zero of=x bs=1 count=1 seek=26214400', 'it is larger than 25 MB'],
])('after `%s` the log says that %s', async (script, reason) => {
  const run = sending(`${script}; echo fine > y`).ask('Go');
  expect((await run.outcome).files).toEqual(['y']);
  expect(run.logs('system').join()).toContain(`x was not sent: ${reason}.`);
});

test('an eleventh file is kept, and does not go to the next job', async () => {
  const { ask, agent, read, project } = sending('for name in a b c d e f g h i j k; do echo $name > $name; done');
  const run = ask('Go');
  expect((await run.outcome).files.join('')).toBe('abcdefghij');
  const [, place] = /k was not sent: only 10 files are sent. It is in (.+)\.$/.exec(run.logs('system').at(-1));
  expect(read(join(place, 'k').slice(project.length))).toBe('k\n');
  agent.commandArgs = ['-c', 'cat out'];
  expect((await ask('Go').outcome).files).toEqual([]);
});

test('a folder that was replaced by a link is not followed', async () => {
  const { ask, read, project } = sending('cd ..; rm -r .errand-outbox; ln -s . .errand-outbox');
  const run = ask('Go');
  expect((await run.outcome).files).toEqual([]);
  expect(run.logs('system')).toContain('No file was sent: .errand-outbox was replaced by a link.');
  expect(read('private.txt')).toBe('Not for the thread');
  expect(readdirSync(project)).not.toContain('.errand-outbox');
});

test.each([
  ['job-1', ['early.txt']],
  ['job-2', []],
])('of what a crash of job-1 left, %s sends %j', async (jobId, files) => {
  const { ask, write } = workbench();
  write('.errand-outbox/.gitignore', '# job-1\n*\n');
  write('.errand-outbox/early.txt', 'From before');
  expect((await ask('Hi', {}, { jobId }).outcome).files).toEqual(files);
});
