import { expect, test } from 'vitest';
import { costCsv } from '../../src/costs/csv.js';
import { jobDetail } from '../../src/outside/dashboard/jobs.js';
import { PLATFORMS, startChatBot } from '../support/chat.js';
import { serve } from '../support/http.js';
import { createTestClock } from '../support/test-clock.js';

test.each(PLATFORMS)('outside %s, its people appear by name', async (platform) => {
  const { chat, bot, ask, alice } = await startChatBot(platform, { clock: createTestClock('2027-03-10T12:00:00Z') });
  const api = await serve(bot);
  await chat.postShowing(ask('[say Hello]'), 'Hello');
  const [{ id }] = bot.jobs();
  const textOf = async (text: string) => (await api.call('POST', '/api/commands', { text })).body.text;
  const name = expect.stringMatching(/^alice$/i);

  expect(await textOf(`status ${id}`)).toMatch(/@alice\b/i);
  expect(await textOf('cost month by user')).toMatch(new RegExp(`alice \\(${platform}\\)`, 'i'));
  expect((await api.get('/api/costs?period=month&by=user')).groups).toMatchObject([{ key: alice, name }]);
  expect([...costCsv(bot.core, 'month')][1]).toMatch(new RegExp(`:${alice},alice,`, 'i'));
  const detail = await jobDetail(bot.core, id);
  expect(detail).toMatchObject({ user: alice, asked_by: name });
  expect(JSON.stringify(detail.card)).not.toContain(alice);
});
