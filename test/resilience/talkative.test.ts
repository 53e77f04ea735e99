import { expect, test } from 'vitest';
import { until } from '../support/bot.js';
import { isCard, PLATFORMS } from '../support/chat.js';
import { createSite } from './site.js';

const JOBS = 50;

test('with 50 talkative jobs at once, every request is acknowledged in time and every answer arrives', async () => {
  const talk =
    'echo ran >> tally; until [ -e release ]; do printf "Still at it, %s\\n" $(cat ../words); sleep 0.1; done';
  const commands = { talk: { run: ['sh', '-c', talk], parallel: true } };
  const site = await createSite(PLATFORMS, { concurrency: JOBS, commands });
  const { chats, scratch } = site;
  scratch.file('words', 'one two three four five six seven eight nine ten');
  await site.start();
  const gate = scratch.gate();
  const slash = (index: number, text: string) => {
    const chat = chats[index % 2];
    return chat.slash(chat.users.alice, chat.channels.app, text);
  };

  // An acknowledgement that misses the platform's 3 s is null.
  for (let index = 0; index < JOBS; index++) {
    const agent = `permissions=read [chatter 300 20] ${gate.wait} [chatter 500] [say Finished]`;
    expect(await slash(index, index % 5 < 2 ? agent : 'run talk')).not.toBeNull();
  }
  await until(() => scratch.runs().length + site.tally().length === JOBS);
  expect(site.jobs().filter(({ status }) => status === 'running')).toHaveLength(JOBS);
  for (let index = 0; index < 10; index++) expect(await slash(index, 'jobs')).not.toBeNull();
  gate.open();
  site.release();
  for (let index = 0; index < 10; index++) expect(await slash(index, 'jobs')).not.toBeNull();

  await until(() => site.jobs().every(({ status }) => status === 'done'));
  await site.quiet();
  const messages = chats.flatMap((chat) => chat.messages({ channel: chat.channels.app }));
  for (const { id } of site.jobs()) {
    const own = messages.filter(({ text }) => text.includes(id));
    expect(own.map((message) => [isCard(message), /Done/.test(message.text)])).toEqual([
      [true, true],
      [false, true],
    ]);
  }
}, 120_000);
