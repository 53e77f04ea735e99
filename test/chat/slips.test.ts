import { expect, test } from 'vitest';
import { readRequest } from '../../src/chat/grammar.js';
import { loadConfig } from '../../src/config/load.js';

const commands = {
  test: { run: ['npm', 'test'] },
  deploy: { run: ['./deploy', '{target}'], args: { target: ['staging', 'prod'] } },
};
const config = loadConfig({ cwd: '/nowhere', env: { HOME: '/nowhere', TZ: 'UTC' }, settings: { commands } });
const read = (text: string) => readRequest(text, { config, now: Date.parse('2027-03-01T12:00:00Z'), zone: 'UTC' });

function startsAgentNow(text: string) {
  const reading = read(text);
  return reading.kind === 'job' && 'prompt' in reading.submission.work && !reading.submission.scheduledAt;
}

test('a request for later does not start an agent now', () => {
  const requests = [
    'run deploy prod at 2am',
    'run test in 10 minutes',
    'run test every day at 9am',
    'tomorrow at 9am run deploy prod',
    'evry day at 9am run test',
  ];
  expect(requests.filter(startsAgentNow)).toEqual([]);
});

test('a command with politeness or markup around it starts no agent', () => {
  const slips = ['please cancel', 'please stop', 'cancel, please', '`cancel`', '*cancel*', '/cancel', '/errand status'];
  expect([...slips, 'cancel this run', 'cancel the review', 'please run test'].filter(startsAgentNow)).toEqual([]);
});

test('the options of a review are plain text in any other prompt', () => {
  const prompts = ['call the linter with fix=false', 'run eslint with --fix on', 'start the load test with agents=50'];
  expect(prompts.map(read)).toEqual(prompts.map((prompt) => ({ kind: 'job', submission: { work: { prompt } } })));
});

test('Send as prompt keeps the options that were right', () => {
  expect(read('permissions=read timeout=soon look at the parser')).toMatchObject({ asPrompt: { permissions: 'read' } });
});
