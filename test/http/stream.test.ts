import { once } from 'node:events';
import { appendFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { readLog } from '../../src/store/log-reader.js';
import { collect, eventsOf, startApiBot } from '../support/http.js';
import { createScratch, jsonLines, script } from '../support/scratch.js';

const streamOf = ({ id }) => `/api/jobs/${id}/stream`;
const outputs = (events) => events.filter(({ event }) => event === 'output');
const lineOf = (text: string) => ({ timestamp: '2030-01-01T00:00:00.000Z', type: 'system', text });

test('it replays, follows, and closes after the final status', async () => {
  const { api, bot, scratch } = await startApiBot();
  const gate = scratch.gate();
  const job = await api.reaches(await api.submit({ prompt: `[say before] ${gate.wait} [say after]` }), 'running');
  const response = await api.request(streamOf(job));
  expect(response.headers.get('Content-Type')).toBe('text/event-stream');
  const events = [];
  for await (const event of eventsOf(response)) {
    events.push(event);
    if (event.data.status === 'running') gate.open();
  }
  expect(outputs(events).map(({ data }) => data)).toEqual(jsonLines(bot.core.logs.path(job.id)));
  expect(events.at(-1)).toEqual({ event: 'status', id: undefined, data: await api.reaches(job, 'done') });
});

test('it carries on after any Last-Event-ID', async () => {
  const { api } = await startApiBot();
  const job = await api.reaches(await api.submit({ prompt: '[say één 🙂] [say two]' }), 'done');
  const after = (id: string) => api.request(streamOf(job), { headers: { 'Last-Event-ID': id } });
  const all = await collect(eventsOf(await api.request(streamOf(job))));
  expect(outputs(all).length).toBeGreaterThan(3);
  for (const [index, { id }] of outputs(all).entries()) {
    expect(await collect(eventsOf(await after(id)))).toEqual(all.slice(index + 1));
  }
  expect(await collect(eventsOf(await after('999999999')))).toEqual(all.slice(-1));
  expect((await after('soon')).status).toBe(400);
  expect((await api.request(streamOf({ id: 'abc123' }))).status).toBe(404);
});

const LINES = 40_000;
const flood = { run: script(`for (let i = 0; i < ${LINES}; i++) console.log(i + ' ' + 'x'.repeat(1000))`) };

test('a reader that stalls holds up no job, leaves the log on the disk, and then gets every line', async () => {
  const { api, bot } = await startApiBot({ settings: { commands: { flood } } });
  const job = await api.submit({ command: 'flood' });
  const stalled = await api.request(streamOf(job));
  await api.reaches(job, 'done');
  // Another reader gets to the end meanwhile, so a server that ran ahead of the first would have too.
  await (await api.request(streamOf(job))).arrayBuffer();

  // Only what had not been read yet can show this change.
  const path = bot.core.logs.path(job.id);
  const written = jsonLines(path);
  written.at(-2).text = written.at(-2).text.replaceAll('x', 'y');
  expect(written.at(-2).text).toContain('yyy');
  writeFileSync(path, written.map((line) => `${JSON.stringify(line)}\n`).join(''), { flag: 'r+' });

  const events = await collect(eventsOf(stalled));
  expect(outputs(events)).toHaveLength(written.length);
  expect(outputs(events).findIndex(({ data }, index) => data.text !== written[index].text)).toBe(-1);
  expect(events.at(-1).data.status).toBe('done');
});

test('stopping ends a quiet stream cleanly, and does not wait for a stalled one', async () => {
  const { api } = await startApiBot({ settings: { commands: { flood } } });
  const big = await api.reaches(await api.submit({ command: 'flood' }), 'done');
  const request = get(api.url + streamOf(big), { headers: { Authorization: `Bearer ${api.token}` } });
  const [stalled] = await once(request, 'response');
  const waiting = await api.submit({ prompt: 'later', scheduled_at: '2999-01-01T00:00:00Z' });
  const quiet = collect(eventsOf(await api.request(streamOf(waiting))));
  await api.stop();
  expect((await quiet).filter(({ data }) => data.completed_at)).toEqual([]);
  await expect(collect(stalled)).rejects.toThrow('aborted');
});

test('a reader that leaves is forgotten', async () => {
  const { api, bot } = await startApiBot();
  const job = await api.submit({ prompt: 'later', scheduled_at: '2999-01-01T00:00:00Z' });
  const { events } = bot.core;
  const subscribe = events.on.bind(events);
  let listening = 0;
  vi.spyOn(events, 'on').mockImplementation((name, listener) => {
    const unsubscribe = subscribe(name, listener);
    listening++;
    return () => {
      listening--;
      unsubscribe();
    };
  });
  await api.request(streamOf(job), { method: 'HEAD' });
  const leave = new AbortController();
  await api.request(streamOf(job), { signal: leave.signal });
  await expect.poll(() => listening).toBeGreaterThan(0);
  leave.abort();
  await expect.poll(() => listening).toBe(0);
  expect(bot.logged.filter(({ level }) => level === 'error')).toEqual([]);
});

test('the reader yields whole lines of any length, skips torn ones, and waits for an unfinished one', async () => {
  const path = join(createScratch().root, 'log.jsonl');
  const entry = fc.record({ repeats: fc.oneof(fc.nat(20), fc.nat(40_000)), torn: fc.boolean() });
  await fc.assert(
    fc.asyncProperty(fc.array(entry, { maxLength: 8 }), async (entries) => {
      const lines = entries.map(({ repeats, torn }) => ({ torn, line: lineOf('é🙂'.repeat(repeats)) }));
      const text = lines.map(({ torn, line }) => `${JSON.stringify(line).slice(0, torn ? -3 : undefined)}\n`).join('');
      const last = `${JSON.stringify(lineOf('last'))}\n`;
      writeFileSync(path, text + last.slice(0, 20));
      const read = [];
      const reading = async function* () {
        const position = yield* readLog(path, 0);
        appendFileSync(path, last.slice(20));
        yield* readLog(path, position);
      };
      for await (const batch of reading()) read.push(...batch.map(({ line }) => line));
      expect(read).toEqual([...lines.filter(({ torn }) => !torn).map(({ line }) => line), lineOf('last')]);
    }),
    { seed: 4, numRuns: 30 },
  );
});
