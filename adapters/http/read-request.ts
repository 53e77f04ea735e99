import { codeOf, Refusal } from '../../src/errors.js';
import type { HttpContext } from './route.js';

const MAX_BODY_BYTES = 2 * 1024 * 1024;

const tooLarge = (): Refusal =>
  new Refusal('too_large', 'The body is over the limit of 2 MB. Put long text in a file in the project, and name it.');

/** A declared length is refused before a byte is read, and a body without one as soon as it passes the limit. */
export async function readBody({ env: { incoming } }: HttpContext): Promise<Buffer> {
  if (Number(incoming.headers['content-length']) > MAX_BODY_BYTES) throw tooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    // The connection must outlive the loop, to carry the refusal.
    for await (const chunk of incoming.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_BODY_BYTES) throw tooLarge();
      chunks.push(chunk);
    }
  } catch (error) {
    if (codeOf(error) !== 'ECONNRESET') throw error;
    throw new Refusal('invalid', 'The connection closed before the end of the body. Send the request again.');
  }
  return Buffer.concat(chunks);
}

/** No body counts as an empty object, and the content type is not looked at, so a plain `curl -d` works. */
export async function readJson(c: HttpContext): Promise<unknown> {
  const text = decode(await readBody(c));
  return text.trim() === '' ? {} : parseJson(text);
}

const UTF8 = new TextDecoder('utf-8', { fatal: true });

export function decode(body: Buffer): string {
  try {
    return UTF8.decode(body);
  } catch {
    throw new Refusal('invalid', 'The body is not UTF-8. Save or send it in that encoding.');
  }
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    // The parser's own message quotes a piece of the body, which may be part of a secret.
    const place = / at position \d+/.exec(error.message)?.[0] ?? '';
    throw new Refusal('invalid', `The body is not valid JSON${place}. Check its quotes, commas and brackets.`);
  }
}

export function readQuery(c: HttpContext): Record<string, string | undefined> {
  return Object.fromEntries(
    Object.entries(c.req.queries()).map(([name, [value, another]]) => {
      if (another !== undefined) throw new Refusal('invalid', `${name}: This is given twice. Give one value.`);
      // A client that pages sends `cursor=` the first time.
      return [name, value || undefined];
    }),
  );
}
