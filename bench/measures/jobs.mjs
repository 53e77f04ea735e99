import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startErrand } from '../errand.mjs';
import { atLeastOneIn, atMostTimes, interleave, median, medians, under } from '../figures.mjs';
import { createSite, pathOf, startNode } from '../site.mjs';

const TRIVIAL = { prompt: 'hello', jobs: 500, atOnce: 4, linesEach: 1 };
const LINE_BYTES = 160;

async function startSpawner(site) {
  const spawner = await startNode(site, [pathOf('floors/spawner.mjs')], { ready: 'Ready' });
  async function run(work) {
    spawner.child.send({ ...work, agent: site.agent });
    const [{ ms, lines }] = await once(spawner.child, 'message');
    assert.equal(lines, work.jobs * work.linesEach);
    return ms;
  }
  return { ...spawner, run };
}

export async function* rate() {
  const site = createSite();
  const runners = [await startErrand(site), await startSpawner(site)];
  const perSecond = (runner) => async () => (TRIVIAL.jobs / (await runner.run(TRIVIAL))) * 1000;
  const [figure, floor] = await medians(5, runners.map(perSecond));
  yield { name: '500 trivial jobs, 4 at a time', unit: '/s', figure, floor, target: atLeastOneIn(3) };
}

function transcriptOf(lines) {
  const lineOf = (text) => `${JSON.stringify({ type: 'assistant', message: { content: [{ type: 'text', text }] } })}\n`;
  const room = LINE_BYTES - lineOf('').length;
  const step = (_, index) => lineOf(`Step ${index}: `.padEnd(room, 'reading the next file of the project, '));
  return Array.from({ length: lines }, step).join('');
}

/** Each round has a new process, since one that has already grown would seem to need nothing. */
async function replay(lines, rounds) {
  const site = createSite();
  writeFileSync(join(site.home, 'transcript'), transcriptOf(lines));
  const sampler = (start) => async () => {
    const runner = await start(site);
    const before = runner.memory();
    const ms = await runner.run({ prompt: 'replay', jobs: 1, atOnce: 1, linesEach: lines + 1 });
    const growth = runner.peakMemory() - before;
    await runner.stop();
    return { ms, growth };
  };
  const samples = await interleave(rounds, [startErrand, startSpawner].map(sampler));
  return (key) => {
    const [figure, floor] = samples.map((each) => median(each.map((sample) => sample[key])));
    return { figure, floor };
  };
}

export async function* long() {
  const growth = { unit: 'MiB', target: under(50, 'MiB') };
  const of16 = await replay(100_000, 7);
  yield { name: 'One job of 100,000 lines (16 MB)', unit: 'ms', ...of16('ms'), target: atMostTimes(3) };
  yield { name: 'Memory that it adds at its peak', ...growth, ...of16('growth') };
  const of48 = await replay(300_000, 3);
  yield { name: 'The same for 48 MB', ...growth, ...of48('growth') };
}

export async function* leak() {
  const errand = await startErrand(createSite());
  async function memoryAfter(jobs) {
    for (let done = 0; done < jobs; done += TRIVIAL.jobs) await errand.run(TRIVIAL);
    await sleep(1000);
    return errand.memory();
  }
  const floor = await memoryAfter(1000);
  const figure = await memoryAfter(9000);
  yield { name: 'Memory after 10,000 jobs, against 1,000', unit: 'MiB', figure, floor, target: atMostTimes(1.1) };
}
