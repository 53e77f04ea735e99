import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { manifest, manifestLink } from '../../adapters/slack/manifest.js';
import { bold, code, line, note, say, time, user } from '../../src/chat/message.js';
import { startSlack } from '../support/slack/adapter.js';
import { USERS } from '../support/slack/workspace.js';

const OPTIONS = { key: 'k', title: '' };
const markdown = (source) => ({ blocks: [{ kind: 'markdown', source }] });

async function posted(message) {
  const { fake, platform, dev, connect, callsTo } = await startSlack();
  await connect();
  expect(platform.fits(message)).toBe(true);
  await platform.post(dev, message, OPTIONS);
  const [{ args }] = callsTo('chat.postMessage');
  return { ...fake.messages()[0], args, blocks: JSON.parse(args.blocks) };
}

test.each([
  ['# Title\n\nSome **bold**, *soft*, ~~old~~ `a<b`', '*Title*\n\nSome *bold*, _soft_, ~old~ `a<b`'],
  ['- one\n  - two\n- three', '• one\n  • two\n• three'],
  ['3. a\n\n   ```\n   x\n   ```\n4. b', '3. a\n```\nx\n```\n4. b'],
  ['- [x] done\n- [ ] not', '• ☑ done\n• ☐ not'],
  ['[docs](https://x.test/a) https://x.test/?a&b', '<https://x.test/a|docs> https://x.test/?a&b'],
  ['[parser](src/a.ts) [`b.ts`](b.ts) ![plot](https://x.test/p)', 'parser (src/a.ts) `b.ts` <https://x.test/p|plot>'],
  ['| Name | n |\n|-|-:|\n| **a** | 100 |', '```\nName    n\n----  ---\na     100\n```'],
  ['> quoted\n> twice', '> quoted\n> twice'],
  ['a &amp; b, `&amp;`, List<T>, 2 \\* 3, snake_case_name', 'a & b, `&amp;`, List<T>, 2 * 3, snake_case_name'],
  ['```\nunclosed <b>', '```\nunclosed <b>\n```'],
  [' \n', '(empty)'],
])('%j is shown as %j', async (source, shown) => {
  expect((await posted(markdown(source))).text).toBe(shown);
});

test('after thousands of marks with no partner, the rest are left as text', async () => {
  const source = `${'_a*'.repeat(2000)} **end**`;
  expect((await posted(markdown(source))).text).toBe(source);
});

test('an answer with @everyone and <!channel> pings nobody, and nothing is unfurled', async () => {
  const source = `<!channel>\n\n@everyone <@${USERS.bob}> https://x.test`;
  const { text, pinged, args } = await posted(markdown(source));
  expect({ text, pinged }).toEqual({ text: source, pinged: [] });
  expect(args).toMatchObject({ unfurl_links: 'false', unfurl_media: 'false' });
  expect(args.text).not.toContain('<');
});

test('a 12,000-character answer with a code block needs two messages, and arrives whole', async () => {
  const { fake, platform, dev } = await startSlack();
  const lines = Array.from({ length: 400 }, (_, index) => `if (a < ${index} && b > 0) run("x");`.padEnd(29));
  const fenced = (some) => `\`\`\`\n${some.join('\n')}\n\`\`\``;
  const halves = [fenced(lines.slice(0, 200)), fenced(lines.slice(200))];
  expect([fenced(lines), ...halves].map((source) => platform.fits(markdown(source)))).toEqual([false, true, true]);
  for (const half of halves) await platform.post(dev, markdown(half), OPTIONS);
  expect(fake.messages().map(({ text }) => text)).toEqual(halves);
});

test('spans show names, times and permalinks, in lines and in small print alike', async () => {
  const at = Date.now() + (2 * 60 + 13) * 60_000 + 25_000;
  const thread = { kind: 'thread', channel: 'C1', thread: '17.000001', label: 'the job' };
  const spans = [user(USERS.bob), ' ', bold('a&b'), ' ', code('x_y'), ' ', time(at, 'relative'), ' ', thread, time(at)];
  const { text, times, blocks } = await posted({ blocks: [line(...spans), note(...spans)] });
  const [first, second] = text.split('\n');
  expect(first).toContain('bob *a&b* `x_y` in 2h 13m <https://example.slack.com/archives/C1/p17000001?thread_ts=');
  expect(second).toBe(first);
  expect(times).toEqual([at - (at % 1000), at - (at % 1000)]);
  expect(blocks.map(({ type }) => type)).toEqual(['rich_text', 'context']);
});

test.each(['rm *.a *.b', 'see __init__.py', 'a `b` c', 'key:smile:'])('the note %j is not markup', async (words) => {
  const { blocks } = await posted({ blocks: [note(words)] });
  expect(blocks).toMatchObject([{ type: 'rich_text', elements: [{ elements: [{ text: words }] }] }]);
});

test('the notification mentions whom it is for, however late the message does', async () => {
  const { args } = await posted({ ...say('<'.repeat(2000), user(USERS.bob)), notify: [USERS.bob] });
  expect(args.text).toMatch(new RegExp(`^<@${USERS.bob}> (&lt;)+…$`));
});

test('each limit is kept to the last unit', async () => {
  const { platform } = await startSlack();
  const withButtons = (...buttons) => ({ ...say('Hi'), buttons });
  const limits = [
    [50, (count) => ({ blocks: Array(count).fill(note('n')) })],
    [25, (count) => withButtons(...Array.from({ length: count }, (_, index) => ({ label: 'b', action: `${index}` })))],
    [75, (count) => withButtons({ label: 'b'.repeat(count), action: 'a' })],
    [1, (count) => withButtons(...Array(count).fill({ label: 'b', action: 'same' }))],
  ];
  for (const [most, make] of limits) expect([most, most + 1].map((n) => platform.fits(make(n)))).toEqual([true, false]);
  expect(platform.fits(markdown('>'.repeat(11_000)))).toBe(true);
});

test('whatever fits is accepted, as a post and as an edit, and pings only whom it names', async () => {
  const { fake, platform, dev, connect } = await startSlack({}, { speed: 100_000 });
  await connect();
  fake.names.set(USERS.bob, '語'.repeat(80));
  fake.names.set(USERS.carol, '<!channel> *&* @here');

  const piece = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 4 }),
    fc.constantFrom(
      ...'*_~`<>&|"\\ \n😀語',
      '**',
      '\n\n',
      '\n```\n',
      '\n- ',
      '\n  - ',
      '\n0. ',
      '\n> ',
      '\n# ',
      '- [ ] ',
    ),
    fc.constantFrom('<!channel>', '@here', `<@${USERS.bob}>`, '[a](https://x.test)', '[](x)', 'www.x.test', '&#0;'),
    fc.constantFrom('\n\n|a|b|\n|-|-|\n|1|', '\n---\n', 'word '),
  );
  const words = fc.array(piece, { maxLength: 12 }).map((pieces) => pieces.join(''));
  const of = (kind, fields) => fc.record({ kind: fc.constantFrom(...kind), ...fields }, { noNullPrototype: true });
  const span = fc.oneof(
    words,
    of(['bold', 'code'], { text: words }),
    of(['user'], { id: fc.constantFrom(...Object.values(USERS)) }),
    of(['channel'], { id: fc.constant(dev.channel) }),
    of(['time'], { at: fc.integer({ min: 0, max: 4e12 }), style: fc.constantFrom('absolute', 'relative') }),
    of(['thread'], { channel: fc.constant(dev.channel), thread: fc.constant('1900000000.000001'), label: words }),
  );
  const block = fc.oneof(
    of(['line', 'note'], { spans: fc.array(span, { maxLength: 6 }) }),
    of(['quote', 'code'], { text: words }),
    of(['markdown'], { source: words }),
  );
  const buttons = fc.uniqueArray(fc.string({ minLength: 1, maxLength: 75 }), { maxLength: 4 });

  const longer = (each, times) => ({
    ...each,
    ...(each.spans && { spans: Array(times).fill(each.spans).flat() }),
    ...(each.text && { text: each.text.repeat(times) }),
    ...(each.source && { source: each.source.repeat(times) }),
  });
  let atTheLimit = 0;
  const property = fc.asyncProperty(fc.array(block, { maxLength: 5 }), buttons, async (blocks, labels) => {
    const grown = (times) => ({
      blocks: blocks.map((each) => longer(each, times)),
      buttons: labels.map((label) => ({ label, action: label })),
      notify: [USERS.alice],
    });
    fc.pre(platform.fits(grown(1)));
    let times = 1;
    for (let step = 256; step >= 1; step /= 2) if (platform.fits(grown(times + step))) times += step;
    if (times < 512) atTheLimit++;
    const { id } = await platform.post(dev, grown(times), OPTIONS);
    await platform.edit(dev, id, grown(1));
    await platform.edit(dev, id, grown(times));
    expect(fake.messages().at(-1).pinged).toEqual([USERS.alice]);
  });
  await fc.assert(property, { seed: 20_240_611, numRuns: 150 });
  expect(atTheLimit).toBeGreaterThan(50);
  expect(fake.violations).toEqual([]);
});

test('the set-up page and the link hold the manifest', () => {
  const page = readFileSync(new URL('../../docs/slack.md', import.meta.url), 'utf8');
  expect(parse(/```yaml\n(.*?)```/s.exec(page)[1])).toEqual(manifest('/errand'));
  expect(JSON.parse(new URL(manifestLink('/do')).searchParams.get('manifest_json'))).toEqual(manifest('/do'));
});
