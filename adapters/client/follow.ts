import { setTimeout as delay } from 'node:timers/promises';
import type { Job, LogLine } from '../../src/jobs/job.js';
import { isFinal } from '../../src/jobs/status.js';
import { ClientError, isClientError } from './client-error.js';
import { openRequest, piecesOf } from './request.js';

export type Happening =
  | { kind: 'output'; line: LogLine }
  | { kind: 'status'; job: Job }
  /** The bot has gone. Following goes on, from the same line, when it is back. */
  | { kind: 'outage' };

const RECONNECT_MS = 250;
const LONGEST_OUTAGE_MINUTES = 10;

/** A job's log from its first line, and its changes, until it has ended. */
export async function* followJob(id: string, signal?: AbortSignal): AsyncGenerator<Happening> {
  const headers: Record<string, string> = {};
  let downSince: number | null = null;
  for (;;) {
    try {
      const response = await openRequest(`/api/jobs/${encodeURIComponent(id)}/stream`, { headers, signal });
      for await (const event of eventsOf(piecesOf(response))) {
        downSince = null;
        if (event.id) headers['last-event-id'] = event.id;
        if (event.event === 'output' && event.data) yield { kind: 'output', line: JSON.parse(event.data) };
        if (event.event !== 'status' || !event.data) continue;
        const job: Job = JSON.parse(event.data);
        yield { kind: 'status', job };
        if (isFinal(job.status)) return;
      }
    } catch (error) {
      if (!isClientError(error, 'unreachable')) throw error;
    }
    signal?.throwIfAborted();
    if (downSince === null) yield { kind: 'outage' };
    downSince ??= Date.now();
    if (Date.now() - downSince > LONGEST_OUTAGE_MINUTES * 60_000) {
      const message = `Errand has been gone for ${LONGEST_OUTAGE_MINUTES} minutes. It still has ${id}: ask again once it is back.`;
      throw new ClientError('unreachable', message);
    }
    await delay(RECONNECT_MS, undefined, { signal });
  }
}

/** Server-sent events as the bot writes them, each field on one line. One that is cut off is dropped. */
async function* eventsOf(pieces: AsyncIterable<string>): AsyncGenerator<Partial<Record<string, string>>> {
  let fields: Record<string, string> = {};
  let unfinished = '';
  for await (const piece of pieces) {
    const lines = piece.split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    for (const line of lines) {
      const colon = line.indexOf(':');
      if (colon > 0) fields[line.slice(0, colon)] = line.slice(colon + 1).trim();
      if (line !== '') continue;
      yield fields;
      fields = {};
    }
  }
}
