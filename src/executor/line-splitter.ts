import { StringDecoder } from 'node:string_decoder';

export interface LineSplitter {
  write(chunk: Buffer): void;
  /** Hands on a last line that had no line break. */
  end(): void;
}

/** Turns chunks of UTF-8 into lines without their LF or CRLF. A line longer than `longest` comes in pieces. */
export function splitLines(onLine: (line: string) => void, longest = Number.POSITIVE_INFINITY): LineSplitter {
  const decoder = new StringDecoder('utf8');
  let partial = '';

  function shed(text: string, keep: number): string {
    let rest = text;
    while (rest.length > keep) {
      const cut = isLowSurrogate(rest.charCodeAt(longest)) ? longest - 1 : longest;
      onLine(rest.slice(0, cut));
      rest = rest.slice(cut);
    }
    return rest;
  }

  function finish(line: string): void {
    onLine(shed(line.endsWith('\r') ? line.slice(0, -1) : line, longest));
  }

  return {
    write(chunk) {
      // Only the new text is searched, so a long line costs time in proportion to its length.
      const text = decoder.write(chunk);
      let start = 0;
      for (let end = text.indexOf('\n'); end !== -1; end = text.indexOf('\n', start)) {
        finish(partial + text.slice(start, end));
        partial = '';
        start = end + 1;
      }
      // One more is kept, as it may be the CR of a CRLF.
      partial = shed(partial + text.slice(start), longest + 1);
    },
    end() {
      const last = partial + decoder.end();
      partial = '';
      if (last !== '') finish(last);
    },
  };
}

function isLowSurrogate(code: number): boolean {
  return code >= 0xdc00 && code <= 0xdfff;
}
