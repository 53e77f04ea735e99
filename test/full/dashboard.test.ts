import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/clock.js';
import { enter } from '../costs/ledger.js';
import { script } from '../support/scratch.js';
import { linkOf } from '../web/visitor.js';
import { DESKTOP, openDashboard, PHONE, shows, useChromium } from './dashboard-browser.js';

useChromium();

test('the link signs in once and leaves no trace; then the token does', async () => {
  const { bot, api, page, heading, button } = await openDashboard();
  expect([page.url(), await page.evaluate(() => document.cookie)]).toEqual([`${api.url}/#/jobs`, '']);
  await page.reload();
  await heading('No jobs yet').waitFor();
  await button('Sign out').click();
  await heading('Sign in to Errand').waitFor();
  expect(await page.context().cookies()).toEqual([]);

  await page.goto(linkOf(bot));
  await shows(page.getByRole('alert'), 'That link has been used');
  await page.getByLabel('API token').fill('wrong');
  await button('Sign in').click();
  await shows(page.getByRole('alert'), 'That is not the API token');
  await page.getByLabel('API token').fill(api.token);
  await page.keyboard.press('Enter');
  await heading('No jobs yet').waitFor();
  expect(await page.evaluate(() => location.href + JSON.stringify(localStorage))).not.toContain(api.token);
});

test.each([
  ['desktop', { ...DESKTOP, colorScheme: 'light' }, 'rgb(246, 247, 247)'],
  ['phone', { ...PHONE, colorScheme: 'dark' }, 'rgb(14, 17, 19)'],
])('every page fits a %s, empty and full', async (_, device, canvas) => {
  const { bot, api, page, visit, button } = await openDashboard({ settings: { budgets: { daily: 20 } } }, device);
  const check = async (pages) => {
    for (const [path, text] of Object.entries(pages)) {
      await visit(path);
      await shows(page.locator('main'), text);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBeLessThanOrEqual(
        device.viewport.width,
      );
    }
  };
  await check({
    jobs: 'No jobs yet',
    'jobs?search=x': 'No job matches',
    'jobs?status=finito': 'status:',
    'jobs/abc123': 'There is no job abc123',
    new: 'Start job',
    schedules: 'No schedules yet',
    spend: 'Nothing spent',
    agents: 'Available',
    nowhere: 'There is no such page',
  });

  const long = 'W'.repeat(300);
  bot.clock.jumpTo(Math.ceil(bot.clock.now() / DAY) * DAY + 12 * HOUR);
  enter(bot, bot.clock.now() - DAY, 25);
  enter(bot, bot.clock.now(), null);
  await api.call('POST', '/api/commands', { text: `every 2h ${long}` });
  const limited = await bot.reaches(bot.submit(`${long} [limit ${3 * 86_400}]`), 'rate_limited');
  await check({
    jobs: /Rate limited\s+WWW/,
    [`jobs/${limited.id}`]: /\d\d:\d\d:\d\d.*reached a usage limit.*Resume\s+Cancel/s,
    schedules: /WWW.*Pause\s+Run now\s+Delete/s,
    spend: /Today\s+Price unknown.*Yesterday\s+\$25\.00 of \$20\.00.*Budget \$20\.00\s+Over budget/s,
    agents: /On hold.*It resets/s,
  });

  const background = () => page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
  expect(await background()).toBe(canvas);
  await button('Switch between light and dark').click();
  await page.reload();
  await button('Sign out').waitFor();
  expect(await background()).not.toBe(canvas);
});

test('a job is started from the form, streams, is cancelled and is resumed', async () => {
  const { bot, scratch, page, button, region } = await openDashboard();
  const gate = scratch.gate();
  await page.getByRole('link', { name: 'Start the first job' }).click();
  await page.getByLabel('Prompt').fill(`[say Looking.] ${gate.wait} [say **Fixed.**] [cost 0.42]`);
  await page.getByText('More options').click();
  await page.getByLabel('Time limit').fill('30');
  await button('Start job').click();
  await shows(page.getByRole('alert'), 'Write a duration with its unit');
  await page.getByLabel('Time limit').fill('30m');
  await button('Start job').click();
  await shows(page.getByRole('log'), /Looking\..*Bash.*wait-for/s);
  expect(bot.jobs()).toMatchObject([{ trigger_type: 'web', request: { timeoutMs: HOUR / 2 } }]);

  await button('Cancel').click();
  await shows(region('Status'), 'Cancelled');
  await button('Resume').click();
  await shows(region('Status'), 'Running');
  gate.open();
  await shows(region('Answer').locator('strong'), 'Fixed.');
  await shows(region('Details'), /Cost\s+\$0\.42/);
});

test('approvals and choices are answered on a phone', async () => {
  const { bot, page, button, region } = await openDashboard({}, PHONE);
  bot.submit('[ask make deploy] [choose-many red|green|blue]', { trigger: 'web' });
  await region('Waiting for a person').getByRole('link').tap();
  await shows(region('Question'), /asks to use Bash.*make deploy/s);
  await button('Allow').tap();
  for (const colour of ['red', 'blue']) {
    await button(colour).tap();
    await button(`✓ ${colour}`).waitFor();
  }
  await button('Done').tap();
  await shows(region('Answer'), 'chose: red, blue');
  await shows(page.getByRole('log'), 'allowed');
});

test('a slow double click on Allow does not allow the next request too', async () => {
  const { bot, page, visit, button, region } = await openDashboard();
  await visit(`jobs/${bot.submit('[ask make one] [ask make two]', { trigger: 'web' }).id}`);
  await button('Allow').click();
  await shows(region('Question'), 'make two');
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  await button('Deny').click();
  await shows(region('Answer'), 'denied');
});

test('a script is scheduled for later, confirmed and run now', async () => {
  const run = script('console.log("deployed to", process.argv[1])', '{target}');
  const commands = { deploy: { run, args: { target: ['staging', 'prod'] }, confirm: true } };
  const { bot, page, visit, button, region } = await openDashboard(
    { settings: { commands } },
    { timezoneId: 'Asia/Tokyo' },
  );
  const day = new Date(Date.now() + 3 * DAY).toISOString().slice(0, 10);
  await visit('new');
  await page.getByLabel('Run a script').check();
  await page.getByLabel('Script', { exact: true }).selectOption('deploy');
  await page.getByLabel('target').selectOption('prod');
  await page.getByLabel('Later').check();
  await page.getByLabel('Start at').fill(`${day}T10:00`);
  await button('Schedule job').click();
  await button('Confirm').click();
  expect(bot.jobs()[0].scheduled_at).toBe(`${day}T01:00:00.000Z`);
  const before = await page.getByRole('timer').innerText();
  await expect.poll(() => page.getByRole('timer').innerText()).not.toBe(before);
  await button('Run now').click();
  await shows(page.getByRole('log'), 'deployed to prod');
  await shows(region('Status'), 'Done');
});

test('a schedule is made, paused, run and deleted', async () => {
  const { bot, page, visit, button, heading } = await openDashboard();
  await visit('schedules');
  await page.getByRole('link', { name: 'New schedule' }).click();
  await page.getByLabel('Prompt').fill('Triage the new issues');
  await page.getByLabel('Every', { exact: true }).fill('weekday at 9am');
  await button('Create schedule').click();
  await button('Pause').click();
  await button('Unpause').waitFor();
  await button('Run now').click();
  await shows(page.locator('main'), 'Last run done');
  await button('Delete').click();
  await button('Keep it').click();
  expect(bot.core.store.schedules.all()).toHaveLength(1);
  await button('Delete').click();
  await page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
  await heading('No schedules yet').waitFor();
});

test("an agent's text is never markup", async () => {
  const { bot, scratch, page, visit, region } = await openDashboard();
  const tag = '<img src=x onerror=alert(1)>';
  const answer = [
    `# Heading ${tag}`,
    '<script>alert(2)</script>',
    '<style>body { display: none }</style>',
    '[a](javascript:alert(3)) [b](JaVa&#115;cript:alert(4)) [c](data:text/html,x) [d](//other.example) [e](#/new)',
    '![tracker](https://other.example/pixel.png) and [docs](https://docs.example/?a=1&amp;b=2)',
    `| A | B |\n|---|--:|\n| ${tag} | \`<b>\` |`,
    '- [x] 1 &lt; 2 &amp;&amp; &#x1F600; &constructor;',
  ].join('\n\n');
  const job = bot.submit(`${tag} [answer-file ${scratch.file('answer', answer)}]`, { taskId: tag });
  await shows(region('Job list'), tag);
  await visit(`jobs/${job.id}`);
  await shows(region('Answer'), '<script>alert(2)</script>');
  await shows(region('Answer').getByRole('listitem'), '☑ 1 < 2 && 😀 &constructor;');
  expect(await region('Answer').getByRole('cell').allInnerTexts()).toEqual([tag, '<b>']);
  expect(await page.locator('main :is(img, script, style, b)').count()).toBe(0);
  expect(
    await region('Answer')
      .locator('a')
      .evaluateAll((links) => links.map(({ href, rel }) => [href, rel])),
  ).toEqual([
    ['https://other.example/pixel.png', 'noopener noreferrer'],
    ['https://docs.example/?a=1&b=2', 'noopener noreferrer'],
  ]);

  const nested = bot.submit(
    `[answer-file ${scratch.file('nested', `${'>'.repeat(20_000)} deep ${'*a '.repeat(9_000)}`)}]`,
  );
  await visit(`jobs/${nested.id}`);
  await shows(region('Answer'), '> deep *a');
});

test('all of it works by keyboard', async () => {
  const { bot, page, heading, region } = await openDashboard();
  const { keyboard } = page;
  const focused = page.locator(':focus');
  const tabTo = async (text) => {
    for (let presses = 0; presses < 30 && (await focused.innerText()) !== text; presses++) await keyboard.press('Tab');
    expect(await focused.evaluate((element) => [element.textContent, getComputedStyle(element).outlineStyle])).toEqual([
      text,
      'solid',
    ]);
  };
  await bot.reaches(bot.submit('an earlier job'), 'done');
  await keyboard.press('n');
  await page.locator('textarea:focus').waitFor();
  await keyboard.type('join 12 / [ask make]');
  await keyboard.press('Control+Enter');
  await region('Question').waitFor();
  await tabTo('Deny');
  await keyboard.press('Enter');
  await shows(region('Answer'), 'denied');

  await keyboard.press('1');
  await shows(region('Job list'), 'an earlier job');
  await region('Waiting for a person').waitFor({ state: 'detached' });
  for (const key of 'jjk') await keyboard.press(key);
  await shows(focused, 'join 12');
  await keyboard.press('/');
  await keyboard.type('earlier');
  await expect.poll(() => region('Job list').getByRole('listitem').count()).toBe(1);
  for (let presses = 0; presses < 5; presses++) await keyboard.press('Tab');
  await keyboard.press('Enter');
  await heading('an earlier job').waitFor();

  await keyboard.press('?');
  await page.getByRole('dialog').waitFor();
  await keyboard.press('Escape');
  await keyboard.press('3');
  await page.getByRole('slider').press('ArrowLeft');
  await expect.poll(() => page.getByRole('slider').getAttribute('aria-valuetext')).toMatch(/ · \$0\.00 · 0 runs$/);
});

test('100,000 jobs are paged, filtered and searched in a small page', async () => {
  const { bot, page, region } = await openDashboard();
  const { store } = bot.core;
  const model = await bot.reaches(bot.submit('the first'), 'done');
  store.transaction(() => {
    for (let number = 1; number < 100_000; number++) {
      const id = `${model.id.slice(0, -6)}${String(number).padStart(6, '0')}`;
      store.jobs.insert({ ...model, id, prompt: `Errand number ${number}.`, status: number === 7 ? 'failed' : 'done' });
    }
  });
  await page.reload();
  const rows = region('Job list').getByRole('listitem');
  const link = (name) => page.getByRole('link', { name });
  await link('All 100,000').waitFor();
  for (const [name, first] of [
    ['Older', 99_949],
    ['Older', 99_899],
    ['Newer', 99_949],
  ]) {
    await link(name).click();
    await shows(rows.first(), `number ${first}.`);
  }
  expect(await page.locator('*').count()).toBeLessThan(1_500);
  await link('Failed 1').click();
  await shows(rows.first(), 'number 7.');
  await link('All').click();
  await page.getByLabel('Search jobs').fill('number 1234.');
  await expect.poll(() => rows.allInnerTexts()).toEqual([expect.stringContaining('number 1234.')]);
});

test('a log of 100,000 lines is followed, scrolled, searched and saved in a small page', async () => {
  const commands = { flood: { run: script('for (let n = 1; n <= 100000; n++) console.log("line " + n + ".")') } };
  const { bot, page, visit, button, region } = await openDashboard({ settings: { commands } });
  const job = bot.submit({ command: 'flood', args: [] });
  await visit(`jobs/${job.id}`);
  const log = page.getByRole('log');
  await shows(region('Status'), 'Done');
  await shows(log, /line 100000\.\s+[\d:]+\s+done/);
  const inView = async (text) => {
    const [box, row] = [await log.boundingBox(), await log.getByText(text, { exact: true }).boundingBox()];
    return row.y >= box.y && row.y + row.height <= box.y + box.height + 1;
  };
  await expect.poll(() => inView('line 100000.')).toBe(true);
  await log.press('Home');
  await expect.poll(() => inView('line 1.')).toBe(true);
  await log.evaluate((box) => box.scrollTo(0, box.scrollHeight / 2));
  await expect.poll(() => inView('line 50005.')).toBe(true);
  expect(await page.locator('*').count()).toBeLessThan(600);
  await button('Jump to the end').click();
  await expect.poll(() => inView('line 100000.')).toBe(true);

  await page.getByLabel('Search the log').fill('LINE 4321.');
  await shows(region('Output'), /1 of 100,00\d lines.*line 4321\./s);
  const [download] = await Promise.all([page.waitForEvent('download'), button('Download the log').click()]);
  expect(readFileSync(await download.path()).equals(readFileSync(bot.core.logs.path(job.id)))).toBe(true);
});
