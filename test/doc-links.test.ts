import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { marked } from 'marked';
import { expect, test } from 'vitest';

const root = new URL('..', import.meta.url);
const topics = readdirSync(new URL('docs', root))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

function tokensOf(page: URL, ...types: string[]) {
  const found = [];
  marked.walkTokens(marked.lexer(readFileSync(page, 'utf8')), (token) => {
    if (types.includes(token.type)) found.push(token);
  });
  return found;
}

const relativeLinks = (page: URL): string[] =>
  tokensOf(page, 'link', 'image')
    .map(({ href }) => href)
    .filter((href) => !URL.canParse(href));

/** As GitHub makes them from headings. */
const anchorsOf = (page: URL): string[] =>
  tokensOf(page, 'heading').map(({ text }) => `#${text.toLowerCase().replace(/[^\w -]/g, '')}`.replaceAll(' ', '-'));

const leadsSomewhere = (target: URL): boolean =>
  existsSync(target) && (target.hash === '' || anchorsOf(target).includes(target.hash));

test.each(['README.md', ...topics])('every relative link in %s leads to a file or a heading', (path) => {
  const page = new URL(path, root);
  expect(relativeLinks(page).filter((href) => !leadsSomewhere(new URL(href, page)))).toEqual([]);
});

test('the README links to every page', () => {
  const linked = relativeLinks(new URL('README.md', root));
  expect(topics.filter((path) => !linked.includes(path))).toEqual([]);
});
