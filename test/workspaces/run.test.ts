import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { bench, read, write } from './bench.js';

const agentWork = (prompt: string, session = null) => ({
  kind: 'agent',
  agent: 'claude',
  prompt,
  model: null,
  permissions: 'edit',
  isWorkflow: false,
  attachments: [],
  session,
  maxTurns: null,
  budgetUsd: null,
});

describe('a worktree', () => {
  test('is not made, and git not needed, without a workspace', async () => {
    const { shell, repo, bin } = bench();
    rmSync(join(bin, 'git'));
    expect(await shell(null, 'pwd -P')).toMatchObject({ reason: 'success', answer: repo, changes: null });
  });

  test('is where the agent runs, in the subfolder that is the project', async () => {
    const { start, scratch, folder, git } = bench({ subfolder: 'web' });
    const outcome = await start('w1', agentWork('hello'));
    expect(outcome).toMatchObject({ answer: 'Echo: hello', changes: { branch: 'errand/w1', files: 0 } });
    expect(scratch.runs()[0].cwd).toBe(realpathSync(join(folder('w1'), 'web')));
    expect(git(folder('w1'), 'status', '--short', '--branch')).toBe('## errand/w1');
  });

  test('is made for many threads at once, and none touches another or the project', async () => {
    const { shell, folder, git, repo } = bench();
    const names = ['a', 'b', 'c', 'd', 'e', 'f'];
    const outcomes = await Promise.all(names.map((name) => shell(name, `echo ${name} > a.txt`)));
    expect(outcomes.map(({ changes }) => changes)).toEqual(
      names.map((name) => ({ branch: `errand/${name}`, files: 1, added: 1, removed: 2 })),
    );
    for (const name of names) expect(read(folder(name), 'a.txt')).toBe(`${name}\n`);
    expect(git(repo, 'status', '--short')).toBe('');
  });

  test('comes back on its branch after its folder is deleted, and is set up again', async () => {
    const { open, commit, shell, git, repo } = bench({ setup: 'echo ready > ignored' });
    const folder = await open('w1');
    commit(folder, { 'kept.txt': 'kept\n' });
    commit(repo, { 'later.txt': 'later\n' });
    git(folder, 'switch', '--detach');
    const detached = commit(folder);
    rmSync(folder, { recursive: true });
    expect(await shell('w1', 'cat kept.txt ignored')).toMatchObject({ answer: 'kept\nready', changes: { files: 1 } });
    expect(git(repo, 'branch', '--contains', detached)).toContain('errand/w1-');
  });

  test('never replaces a folder that it does not know', async () => {
    const { shell, folder } = bench();
    write(folder('w1'), { mine: 'precious' });
    expect((await shell('w1')).error).toMatch(/is not a worktree.*delete it/);
    expect(read(folder('w1'), 'mine')).toBe('precious');
  });

  test('stops being made when the attempt is cancelled, and is finished by the next', async () => {
    const { shell, interceptGit, scratch } = bench();
    const gate = scratch.gate().path;
    interceptGit(`[ "$1" = read-tree ] && [ ! -e ${gate} ] && echo > ${gate} && sleep 600`);
    const first = shell('w1');
    await expect.poll(() => existsSync(gate)).toBe(true);
    first.abort();
    expect(await first).toMatchObject({ reason: 'stopped', error: null });
    expect(await shell('w1', 'cat a.txt')).toMatchObject({ answer: 'one\ntwo', changes: { files: 0 } });
  });

  test.each([
    ['no repository', ({ repo }) => rmSync(join(repo, '.git'), { recursive: true }), /not a git repository.*git init/],
    ['no commit', ({ repo, git }) => git(repo, 'switch', '--orphan', 'new'), /no commit yet.*first commit/],
    ['no git', ({ bin }) => rmSync(join(bin, 'git')), /need git.*Install it/],
    ['no folder', ({ repo }) => rmSync(repo, { recursive: true }), /does not exist.*Restore it/],
    ['its branch in use', ({ repo, git }) => git(repo, 'switch', '-c', 'errand/w1'), /checked out in.*Switch/],
  ])('explains %s, and keeps the session', async (_, spoil, error) => {
    const place = bench();
    spoil(place);
    const session = { id: randomUUID(), meter: { cost: 1 }, fork: false };
    expect(await place.start('w1', agentWork('hello', session))).toMatchObject({
      reason: 'error',
      error: expect.stringMatching(error),
      sessionId: session.id,
      meter: session.meter,
    });
    expect(place.scratch.runs()).toEqual([]);
  });

  test('refuses a name that is a path, and a project folder that is not committed', async () => {
    const { shell, repo } = bench({ subfolder: 'ignored', files: { 'ignored/x': 'x' } });
    expect((await shell('../x')).error).toMatch(/cannot name a workspace/);
    expect((await shell('w1')).error).toContain(`is not committed in ${repo}`);
  });
});

describe('setup', () => {
  test('runs once, however many attempts arrive together, and is logged', async () => {
    const { shell } = bench({ setup: 'echo installing; echo once >> ignored' });
    const runs = [1, 2, 3].map(() => shell('w1', 'cat ignored'));
    for (const run of runs) expect(await run).toMatchObject({ answer: 'once', changes: { files: 0 } });
    expect(runs.filter((run) => run.logged().includes('installing'))).toHaveLength(1);
  });

  test('keeps the work from starting until it has succeeded', async () => {
    const { shell, folder } = bench({ setup: '[ -e ignored ] || { echo broken; exit 3; }' });
    const outcome = await shell('w1', 'echo > ran');
    expect(outcome).toMatchObject({ reason: 'error', exitCode: 3, answer: 'broken', changes: { files: 0 } });
    expect(outcome.error).toMatch(/^setup exited with code 3.*retry/);
    write(folder('w1'), { ignored: '' });
    expect(await shell('w1', 'echo > ran')).toMatchObject({ reason: 'success', changes: { files: 1 } });
  });

  test('is traceable, cancellable and bounded, and so is the wait for it', async () => {
    const { shell } = bench({ setup: 'echo $ERRAND_ATTEMPT_ID; sleep 600' });
    const first = shell('w1');
    await expect.poll(first.logged).toContain(first.id);
    expect(first.events.map(({ type }) => type)).toContain('spawned');
    const second = shell('w1');
    expect(await shell('w3', 'true', { timeoutMs: 50 })).toMatchObject({ reason: 'timeout' });
    second.abort();
    expect(await second).toMatchObject({ reason: 'stopped' });
    first.abort();
    expect(await first).toMatchObject({ reason: 'stopped', error: null });
  });
});

describe('changes', () => {
  test('make a patch that rebuilds the worktree, and leave its index alone', async () => {
    const { open, commit, shell, git, repo } = bench({ files: { 'gone.txt': 'x\n', 'dir/f': 'f\n', flat: 'flat\n' } });
    git(repo, 'config', 'diff.noprefix', 'true');
    git(repo, 'config', 'color.ui', 'always');
    const folder = await open('w1');
    commit(folder, { 'committed.txt': 'c\n' });
    for (const name of ['gone.txt', 'dir', 'flat']) rmSync(join(folder, name), { recursive: true });
    symlinkSync('web', join(folder, 'dir'));
    write(folder, { 'a.txt': 'one\n2\n', 'né w.bin': Buffer.from([0, 255, 1]), 'flat/x': 'deep\n', ignored: 'no' });
    const index = join(repo, '.git/worktrees/w1/index');
    const before = readFileSync(index);

    const run = shell('w1', 'exit 1');
    expect(await run).toMatchObject({ reason: 'error', changes: { files: 8, added: 4, removed: 4 } });
    expect(readFileSync(index)).toEqual(before);
    git(repo, 'apply', '--index', run.patch);
    git(folder, 'add', '--all');
    expect(git(repo, 'write-tree')).toBe(git(folder, 'write-tree'));
  });

  test.runIf(process.platform === 'linux')('include a file whose name is not UTF-8', async () => {
    const { open, shell } = bench();
    writeFileSync(Buffer.concat([Buffer.from(`${await open('w1')}/`), Buffer.from([0xe9])]), 'x\n');
    expect((await shell('w1')).changes).toMatchObject({ files: 1 });
  });

  test('are counted after a cancel', async () => {
    const run = bench().shell('w1', 'echo new > new.txt; echo written; sleep 600');
    await expect.poll(run.logged).toContain('written');
    run.abort();
    expect(await run).toMatchObject({ reason: 'stopped', changes: { files: 1, added: 1 } });
    expect(read(run.patch)).toContain('+new');
  });

  test('leave out .errand, even where it was committed', async () => {
    const { open, commit, shell } = bench();
    const folder = await open('w1');
    commit(folder, { '.errand/in/a': 'a' });
    write(folder, { 'web/.errand/out/b': 'b' });
    const run = shell('w1');
    expect((await run).changes).toMatchObject({ files: 0 });
    expect(read(run.patch)).toBe('');
  });

  test('that cannot be read do not cost the answer', async () => {
    const { shell, interceptGit } = bench();
    interceptGit('[ "$1" = write-tree ] && echo disk full >&2 && exit 128');
    const run = shell('w1', 'echo done');
    expect(await run).toMatchObject({ reason: 'success', answer: 'done', changes: null });
    expect(run.logged().at(-1)).toContain('disk full');
  });
});

describe('a fork', () => {
  async function original() {
    const place = bench();
    const folder = await place.open('w1');
    const head = place.commit(folder, { 'committed.txt': 'c\n' });
    write(folder, { 'a.txt': 'edited\n', 'new.txt': 'new\n' });
    rmSync(join(folder, 'web/b.txt'));
    return { ...place, head, status: (name: string) => place.git(place.folder(name), 'status', '--short') };
  }

  test('has the commits and the loose work of the original, and then goes its own way', async () => {
    const { shell, folder, git, head, status, commit, repo } = await original();
    const before = status('w1');
    commit(repo, { 'later.txt': 'later\n' });
    expect((await shell('w2', 'true', { forkOf: 'w1' })).changes).toMatchObject({ branch: 'errand/w2', files: 4 });
    expect([status('w2'), git(folder('w2'), 'rev-parse', 'HEAD')]).toEqual([before, head]);

    await shell('w2', 'echo fork > a.txt', { forkOf: 'w1' });
    expect((await shell('w2', 'cat a.txt', { forkOf: 'w1' })).answer).toBe('fork');
    expect([status('w1'), read(folder('w1'), 'a.txt')]).toEqual([before, 'edited\n']);
  });

  test('starts from the branch of an original without a folder, or else from the project', async () => {
    const { shell, folder } = await original();
    rmSync(folder('w1'), { recursive: true });
    expect((await shell('w2', 'true', { forkOf: 'w1' })).changes).toMatchObject({ files: 1 });
    expect((await shell('w3', 'true', { forkOf: 'never' })).changes).toMatchObject({ files: 0 });
  });

  test('is whole on the next attempt, whichever call of git was killed', { timeout: 180_000 }, async () => {
    const { shell, interceptGit, scratch, status } = await original();
    const counter = join(scratch.root, 'calls-left');
    interceptGit(`read n < ${counter}; echo $((n - 1)) > ${counter}; [ "$n" = 0 ] && kill -9 $$`);
    let calls = 0;
    for (; ; calls++) {
      writeFileSync(counter, `${calls}\n`);
      if ((await shell(`f${calls}`, 'true', { forkOf: 'w1' })).reason === 'success') break;
      expect(await shell(`f${calls}`, 'true', { forkOf: 'w1' })).toMatchObject({ error: null, changes: { files: 4 } });
      expect(status(`f${calls}`)).toBe(status('w1'));
    }
    expect(calls).toBeGreaterThan(10);
  });

  test('is made although a power cut left a lock and half a folder', async () => {
    const { shell, repo, folder } = await original();
    write(repo, { '.git/refs/heads/errand/w2.lock': '', '.git/refs/errand/w2/start/main.lock': '' });
    write(folder(''), { 'w2.unfinished': '', 'w2/half': '' });
    expect(await shell('w2', 'true', { forkOf: 'w1' })).toMatchObject({ error: null, changes: { files: 4 } });
  });
});
