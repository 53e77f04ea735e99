import { useEffect, useState } from 'preact/hooks';
import { SECOND } from '../../../../src/clock.js';
import type { Job, LogLine } from '../../../../src/jobs/job.js';
import { isFinal } from '../../../../src/jobs/status.js';
import { followStream, type ServerEvent } from '../../data/stream.js';

export interface Log {
  /** The same array throughout, which only grows. */
  lines: LogLine[];
  /** All that was written before the page opened has been read. */
  isCaughtUp: boolean;
  /** The latest thing said or done. */
  step: string | null;
}

export function useLog(id: string): Log {
  const [log, setLog] = useState<Log>({ lines: [], isCaughtUp: false, step: null });
  useEffect(() => {
    const left = new AbortController();
    const read: Log = { lines: [], isCaughtUp: false, step: null };
    let frame = 0;
    const onEvents = (events: ServerEvent[]): boolean => {
      let hasEnded = false;
      for (const { name, data } of events) {
        if (name === 'status') {
          read.isCaughtUp = true;
          hasEnded = isFinal((data as Job).status);
          continue;
        }
        const line = data as LogLine;
        read.lines.push(line);
        if (line.type === 'assistant' || line.type === 'tool_use') read.step = line.text;
      }
      frame ||= requestAnimationFrame(() => {
        frame = 0;
        setLog({ ...read });
      });
      return hasEnded;
    };
    void followStream(`jobs/${id}/stream`, { onEvents, silenceMs: 40 * SECOND }, left.signal);
    return () => {
      left.abort();
      cancelAnimationFrame(frame);
    };
  }, [id]);
  return log;
}
