import { once } from 'node:events';
import { Writable } from 'node:stream';
import { expect, test } from 'vitest';
import { createLog } from '../../src/log.js';
import { createMask } from '../../src/secrets.js';

const SECRET = 'pass"word-1';
const mask = createMask([SECRET]);

test('lines are masked JSON, from the chosen level up', () => {
  const lines = [];
  const log = createLog({ level: 'info', mask, destination: { write: (line) => lines.push(JSON.parse(line)) } });
  log.debug('unseen');
  log.child({ token: SECRET }).warn({ error: new Error(`bad ${SECRET}`) }, `tried ${SECRET}`);
  expect(lines).toMatchObject([
    { level: 'warn', token: '[redacted]', error: { message: 'bad [redacted]' }, msg: 'tried [redacted]' },
  ]);
  expect(JSON.stringify(lines)).not.toContain('word-1');
});

test('logging goes on after a write throws', () => {
  const lines = [];
  const write = (line) => {
    if (line.includes('first')) throw new Error('ENOSPC');
    lines.push(JSON.parse(line).msg);
  };
  const log = createLog({ level: 'info', mask, destination: { write } });
  log.info('first');
  log.info('second');
  expect(lines).toEqual(['second']);
});

test("a stream's error is not left unhandled", async () => {
  const destination = new Writable({ write: (_chunk, _encoding, done) => done(new Error('EPIPE')) });
  createLog({ level: 'info', mask, destination }).info('lost');
  await once(destination, 'error');
  expect(() => destination.emit('error', new Error('EPIPE'))).not.toThrow();
});
