import { z } from 'zod';
import type { Meter, Usage } from '../executor/attempt.js';
import type { Exit, Link } from '../executor/supervise.js';
import type { LogEntry } from '../jobs/job.js';
import { parseJson } from '../json.js';
import { withoutEscapes } from '../text.js';
import type { Product, Report, Request, Verdict } from './driver.js';
import { OutputTail } from './output-tail.js';
import { contextLost, failure } from './verdicts.js';

/** How long a CLI has to exit after its last word. */
export const EXIT_GRACE_MS = 3_000;
const LONGEST_STEP = 300;
const LONGEST_TOOL_RESULT = 16_000;
const STDERR_BYTES = 4_096;
const TELLING_INPUTS = [
  'command',
  'file_path',
  'notebook_path',
  'pattern',
  'query',
  'url',
  'dir_path',
  'path',
  'description',
  'skill',
  'prompt',
];

/** What is known so far of one run of an agent, whichever CLI it is. Each driver writes to it as events come. */
export class RunRecord {
  sessionId: string | null = null;
  answer = '';
  verdict: Verdict | null = null;
  usage: Usage = { costUsd: null, tokens: null, turns: null };
  meter: Meter | null;
  progressed = false;
  readonly denied = new Set<string>();
  private readonly stderr = new OutputTail(STDERR_BYTES);
  private halted: Verdict | null = null;

  constructor(
    private readonly product: Product,
    private readonly request: Request,
    private readonly link: Link,
  ) {
    this.meter = request.session?.meter ?? null;
  }

  /** The event on a line. One of a type that the schema lacks is passed over; anything else amiss is logged. */
  parse<S extends z.ZodType>(line: string, schemaOf: (type: unknown) => S | undefined): z.output<S> | null {
    const value = parseJson(line);
    if (value === undefined) {
      if (line.trim() !== '') this.log('system', shorten(line, LONGEST_TOOL_RESULT));
      return null;
    }
    const parsed = schemaOf(value instanceof Object && 'type' in value && value.type)?.safeParse(value);
    if (parsed?.error) this.log('system', `Unreadable event: ${shorten(line, LONGEST_TOOL_RESULT)}`);
    return parsed?.data ?? null;
  }

  log(type: LogEntry['type'], text: string, tool?: string): void {
    this.link.emit({ type: 'log', entry: tool === undefined ? { type, text } : { type, text, tool } });
  }

  open(id: string, model: string | null): void {
    if (this.sessionId === id) return;
    if (this.request.session?.fork && id === this.request.session.id) {
      const error = `${this.product.title} went on with the session instead of forking it, and was stopped. Update it.`;
      this.halt({ reason: 'error', error, setback: null });
      return;
    }
    this.sessionId = id;
    this.link.emit({ type: 'session', id, model });
  }

  progress(): void {
    if (this.progressed) return;
    this.progressed = true;
    this.link.emit({ type: 'progress' });
  }

  say(text: string): void {
    this.progress();
    this.answer = text;
    this.log('assistant', text);
  }

  useTool(tool: string, step: string): void {
    this.progress();
    this.log('tool_use', step, tool);
  }

  toolResult(tool: string | undefined, text: string): void {
    this.log('tool_result', shorten(text, LONGEST_TOOL_RESULT), tool);
  }

  /** The CLIs chatter here when they succeed, so it is not logged as an error. */
  hearStderr(line: string): void {
    const text = withoutEscapes(line);
    if (text.trim() === '' || /^\s+at /.test(text)) return;
    this.stderr.add(text);
    this.log('system', shorten(text, LONGEST_TOOL_RESULT));
  }

  measure(usage: Partial<Usage>, meter = this.meter): void {
    this.usage = { ...this.usage, ...usage };
    this.meter = meter;
    this.link.emit({ type: 'usage', usage: this.usage, meter });
  }

  /** The CLI's last word. */
  close(verdict: Verdict): void {
    this.verdict = verdict;
    this.link.expectExit(EXIT_GRACE_MS);
  }

  /** Our last word, which stands whatever the CLI says while it is being stopped. */
  halt(verdict: Verdict): void {
    this.halted ??= verdict;
    this.link.halt();
  }

  /** `lost` is how the CLI says, before it opens one, that it has no such session. */
  report(exit: Exit, lost: RegExp): Report {
    const stderr = this.stderr.text();
    const asked = this.request.session?.id ?? null;
    const sessionLost = asked !== null && this.sessionId === null && lost.test(`${this.verdict?.error}\n${stderr}`);
    let verdict = this.halted ?? this.verdict ?? (exit.cut === null ? this.died(exit, stderr) : null);
    if (sessionLost) verdict = { reason: 'error', error: contextLost(this.product, asked), setback: null };
    return {
      verdict,
      answer: this.answer,
      sessionId: this.sessionId ?? (sessionLost || this.request.session?.fork ? null : asked),
      // A limit is met after the prompt is saved; a run that was killed early may not have got that far.
      promptKept: this.progressed || (this.sessionId !== null && this.verdict !== null),
      sessionLost,
      usage: this.usage,
      meter: this.meter,
      denied: [...this.denied],
    };
  }

  private died({ code, signal }: Exit, stderr: string): Verdict {
    const ending = `${this.product.title} ${signal ? `was killed by ${signal}` : `exited with code ${code}`} before it finished.`;
    // A killed process did not choose its last words, which may be about a retry long past.
    if (signal) return { reason: 'error', error: `${ending} Check the machine's memory, then retry.`, setback: null };
    return failure(this.product, `${ending}\n${stderr}`.trim());
  }
}

/** The schemas of a CLI's events, by their `type`. Each is compiled when it is first needed, which makes it several times faster. */
export function byType<S extends z.ZodObject<{ type: z.ZodLiteral<string> }>>(
  schemas: S[],
): (type: unknown) => S | undefined {
  const plain = new Map<unknown, S>(
    schemas.flatMap((schema) => [...schema.shape.type.values].map((type) => [type, schema] as const)),
  );
  const compiled = new Map<unknown, S>();
  return (type) => {
    const schema = plain.get(type);
    if (schema && !compiled.has(type)) compiled.set(type, z.compile(schema));
    return compiled.get(type);
  };
}

/** One short line that says what a tool call does: its command, its path, or failing those its name. */
export function describeStep(tool: string, input: Record<string, unknown> = {}): string {
  const telling = TELLING_INPUTS.map((key) => input[key]).find((value) => typeof value === 'string' && value !== '');
  return shorten(
    String(telling ?? tool)
      .replace(/\s+/g, ' ')
      .trim(),
    LONGEST_STEP,
  );
}

/** Cuts between words, since half a secret would no longer be recognised and masked. */
function shorten(text: string, longest: number): string {
  if (text.length <= longest) return text;
  let end = longest;
  while (end > longest - 250 && !/[\s"']/.test(text.charAt(end))) end--;
  return `${text.slice(0, end)}…`;
}
