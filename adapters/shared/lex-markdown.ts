import { Lexer, type Token, Tokenizer, type Tokens } from 'marked';

// In characters. Ordinary answers use a small part of it.
const SEARCH_BUDGET = 1_000_000;

/**
 * Each `*`, `_` or `~` with no partner costs a search to the end of its paragraph, so thousands of them in an unfenced
 * log would block the process for seconds. Once the budget is spent, the remaining marks are text.
 */
class BoundedTokenizer extends Tokenizer {
  private searched = 0;

  override emStrong(source: string, masked: string, previous?: string): Tokens.Em | Tokens.Strong | undefined {
    return /^[*_]/.test(source) ? this.search(source, () => super.emStrong(source, masked, previous)) : undefined;
  }

  override del(source: string, masked: string, previous?: string): Tokens.Del | undefined {
    return source.startsWith('~') ? this.search(source, () => super.del(source, masked, previous)) : undefined;
  }

  private search<Found>(source: string, find: () => Found | undefined): Found | undefined {
    if (this.searched > SEARCH_BUDGET) return undefined;
    const found = find();
    if (!found) this.searched += source.length;
    return found;
  }
}

export function lexMarkdown(source: string): Token[] {
  return new Lexer({ gfm: true, tokenizer: new BoundedTokenizer() }).lex(source);
}
