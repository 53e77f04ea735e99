import { readFileSync } from 'node:fs';

export interface DocExample {
  /** The first word after the fence: `sh`, `js`, `yaml`. */
  language: string;
  /** The heading that it stands under, without the hashes. */
  heading: string;
  code: string;
}

/** The fenced blocks of a page under docs/, in order. It throws if there are none, so a test cannot pass on nothing. */
export function docExamples(page: string, language?: string): DocExample[] {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  const examples: DocExample[] = [];
  let heading = '';
  for (const [, title, , written, code] of text.matchAll(/^#+ ([^\n]+)$|^(`{3,})(\w*)[^\n]*\n(.*?)^\2$/gms)) {
    if (title !== undefined) heading = title;
    else if (language === undefined || written === language) examples.push({ language: written, heading, code });
  }
  if (examples.length === 0) throw new Error(`docs/${page} has no ${language ?? 'fenced'} examples`);
  return examples;
}
