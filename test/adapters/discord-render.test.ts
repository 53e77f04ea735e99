import { MessageFlags } from 'discord.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fits, render } from '../../adapters/discord/render.js';
import { bold, code, line, note, say, time, user } from '../../src/chat/message.js';
import { discordBench } from '../support/discord/bench.js';

const contentOf = (...blocks) => render({ blocks }).content;
const markdown = (source) => contentOf({ kind: 'markdown', source });

test.each([
  [line('*a* _b_ ~c~ `d` ||e|| \\'), '\\*a\\* \\_b\\_ \\~c\\~ \\`d\\` \\|\\|e\\|\\| \\\\'],
  [line('# a\n> b\n- c\n-# d\n1. e'), '\\# a\n\\> b\n\\- c\n\\-# d\n1\\. e'],
  [line('<t:1:R> [a](b)'), '\\<t:1:R> \\[a\\](b)'],
  [line('see https://x.test/a_b_?c[]=1'), 'see https://x.test/a_b_?c[]=1'],
  [line(bold('a*'), ' - ', code('b_')), '**a\\*** - `b_`'],
  [line(code('a``b')), '`` a`\u200B`b ``'],
  [line(time(1_500_999), time(1_500_000, 'relative')), '<t:1500:f><t:1500:R>'],
  [line(user('800000000000000001'), user('x> <@&1')), '<@800000000000000001>@x> \\<@&1'],
  [note('a\nb'), '-# a\n-# b'],
  [{ kind: 'quote', text: 'a\n\n*b*' }, '> a\n> \n> \\*b\\*'],
  [{ kind: 'code', text: '```' }, '```\n`\u200B`\u200B`\n```'],
])('%j is written as %j', (block, content) => {
  expect(contentOf(block)).toBe(content);
});

test("an agent's Markdown is passed on", () => {
  const source = '# Title\n\n**a** _b_ [c](https://x.test)\n\n- d\n  - e\n\n> f\n\n```ts\nconst g = `h`;\n```\nEnd';
  expect(markdown(source)).toBe(source);
});

test('a table is lined up, also inside a list or a quote', () => {
  const table = '| Name | n |\n|---|--:|\n| **a** | 10 |\n| [b](x.md) | 2 |';
  const lined = '```\nName       n\n--------  --\na         10\nb (x.md)   2\n```';
  expect(markdown(`Before\n\n${table}\n\nAfter`)).toBe(`Before\n\n${lined}\n\nAfter`);
  expect(markdown(`- One\n\n${table.replace(/^/gm, '  ')}\n- Two`)).toBe(`- One\n\n${lined}\n- Two`);
  expect(markdown(table.replace(/^/gm, '> '))).toBe(lined.replace(/^/gm, '> '));
});

test('fences and headings that Discord lacks are rewritten, and an open fence is closed', () => {
  expect(markdown('#### Deep\n~~~sh\nls\n~~~')).toBe('**Deep**\n```sh\nls\n```');
  expect(contentOf({ kind: 'markdown', source: '```\nopen' }, note('$0.42'))).toBe('```\nopen\n```\n-# $0.42');
});

test('Markdown nested too deeply to parse is passed on as it is', () => {
  expect(markdown('>'.repeat(20_000))).toBe('>'.repeat(20_000));
});

test('`fits` counts what is sent, escapes included', () => {
  const sizes = [say('a'.repeat(2000)), say('a'.repeat(2001)), say('*'.repeat(1000)), say('*'.repeat(1001))];
  expect(sizes.map(fits)).toEqual([true, false, true, false]);
});

test('whatever fits is accepted, as a post and as an edit, with no preview and no stray ping', async () => {
  const { fake, platform, alice, dev } = await discordBench({ speed: 10_000 });
  const pieces = [...'*_`\\|#> \n😀é', '\uD83D', '```', '@everyone', fake.at(fake.users.bob), 'https://x.test/a_b'];
  const piece = fc.constantFrom(...pieces, '|a|b|\n|-|-|\n', 'word '.repeat(60));
  const text = fc.array(piece, { maxLength: 30, size: 'max' }).map((parts) => parts.join(''));
  const span = fc.oneof(
    text,
    text.map(bold),
    text.map(code),
    fc.nat().map((at) => time(at)),
    fc.constant(user(alice)),
  );
  const block = fc.oneof(
    fc.record({ kind: fc.constantFrom('line', 'note'), spans: fc.array(span, { maxLength: 3 }) }),
    fc.record({ kind: fc.constantFrom('quote', 'code'), text }),
    fc.record({ kind: fc.constant('markdown'), source: text }),
  );
  const button = fc.record({ label: text, action: fc.string({ maxLength: 102, size: 'max' }) });
  const message = fc.record({
    blocks: fc.array(block, { maxLength: 5 }),
    buttons: fc.array(button, { maxLength: 27, size: 'max' }),
    notify: fc.constantFrom([], [alice], ['U0123']),
  });
  const sent = (send) =>
    expect
      .poll(() =>
        send().then(
          () => 'sent',
          ({ fault }) => fault,
        ),
      )
      .not.toBe('later');

  let accepted = 0;
  const property = fc.asyncProperty(message, async (each) => {
    if (!platform.fits(each)) return;
    await sent(() => platform.post(dev, each, { key: `k${accepted}`, title: '' }));
    const posted = fake.messages()[accepted++];
    await sent(() => platform.edit(dev, posted.id, each));
    expect(fake.violations).toEqual([]);
    expect(fake.source(posted.id)).toMatchObject({ flags: MessageFlags.SuppressEmbeds, versions: { length: 2 } });
    expect(each.notify).toEqual(expect.arrayContaining(fake.source(posted.id).pinged));
  });
  await fc.assert(property, { seed: 20_260_801, numRuns: 300 });
  expect(accepted).toBeGreaterThan(50);
  expect(accepted).toBeLessThan(300);
});

test('literal text reads as it was given', async () => {
  const { fake, platform, dev } = await discordBench();
  const text = '1. a_b *c* `d` \\e ```f``` <t:1:R> [g](h)\n# i\n> j https://x.test/k_l';
  await platform.post(dev, say(text), { key: 'k', title: '' });
  expect(fake.messages()).toMatchObject([{ text, times: [] }]);
});
