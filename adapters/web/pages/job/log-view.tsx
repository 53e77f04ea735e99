import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { LogLine } from '../../../../src/jobs/job.js';
import { Icon } from '../../parts/icon.js';
import { Panel } from '../../parts/page.js';
import { Segments } from '../../parts/segments.js';
import { type LogFilter, LogLayout, type LogRow, ROW_HEIGHT, windowOf } from './log-layout.js';
import type { Log } from './use-log.js';

const FEWEST_COLUMNS = 16;
const RULER = '0'.repeat(10);
const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });
const KINDS: [LogFilter['kind'], string][] = [
  ['all', 'All'],
  ['tools', 'Tool calls'],
  ['errors', 'Errors'],
];

export function LogView({ id, log, isScript }: { id: string; log: Log; isScript: boolean }): JSX.Element {
  const [filter, setFilter] = useState<LogFilter>({ kind: 'all', text: '' });
  const [view, setView] = useState({ top: 0, height: 0, columns: 80 });
  const [follows, setFollows] = useState(true);
  const scroller = useRef<HTMLDivElement>(null);
  const ruler = useRef<HTMLSpanElement>(null);
  const lastTop = useRef(0);

  const layout = useMemo(() => new LogLayout(view.columns, filter), [view.columns, filter]);
  layout.catchUp(log.lines);
  const { rows, matches } = layout;
  const { height, first, end, offset } = windowOf(rows.length, follows ? { ...view, top: Infinity } : view);

  useLayoutEffect(() => {
    const [box, sample] = [scroller.current, ruler.current];
    if (!box || !sample?.parentElement) return undefined;
    const cell = sample.parentElement;
    const observer = new ResizeObserver(() => {
      const fitting = Math.floor(cell.clientWidth / (sample.getBoundingClientRect().width / RULER.length || 1));
      setView({ top: box.scrollTop, height: box.clientHeight, columns: Math.max(FEWEST_COLUMNS, fitting) });
    });
    observer.observe(box);
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => {
    const box = scroller.current;
    if (!box || !follows) return;
    box.scrollTop = box.scrollHeight;
    lastTop.current = box.scrollTop;
  }, [follows, height, view.height]);

  const onScroll = ({ currentTarget: box }: { currentTarget: HTMLElement }): void => {
    const { scrollTop: top, scrollHeight, clientHeight } = box;
    // New lines move the end away too, so only a move upwards means that the reader has left it.
    if (top + clientHeight >= scrollHeight - 2) setFollows(true);
    else if (top < lastTop.current) setFollows(false);
    lastTop.current = top;
    setView((before) => ({ ...before, top }));
  };
  const total = `${log.lines.length.toLocaleString()} ${log.lines.length === 1 ? 'line' : 'lines'}`;
  const tools = (
    <div class="log-tools">
      <span class="note figure">
        {matches === log.lines.length ? total : `${matches.toLocaleString()} of ${total}`}
      </span>
      <Segments
        label="Show"
        options={KINDS.filter(([kind]) => !isScript || kind !== 'tools')}
        value={filter.kind}
        onChange={(kind) => setFilter({ ...filter, kind })}
      />
      <label class="search">
        <Icon name="search" />
        <input
          type="search"
          aria-label="Search the log"
          placeholder="Search"
          onInput={({ currentTarget }) => setFilter({ ...filter, text: currentTarget.value })}
        />
      </label>
      <button type="button" class="button plain" title="Download the log" onClick={() => download(id, log.lines)}>
        <Icon name="download" />
      </button>
    </div>
  );
  return (
    <Panel title="Output" tools={tools}>
      <div class={isScript ? 'log script' : 'log'}>
        <div
          ref={scroller}
          class="log-scroller"
          role="log"
          aria-live="off"
          aria-label="Log"
          // biome-ignore lint/a11y/noNoninteractiveTabindex: it must take the focus, to be scrolled by keyboard.
          tabIndex={0}
          onScroll={onScroll}
        >
          <div class="log-row log-ruler" aria-hidden="true">
            <span class="log-text">
              <span ref={ruler}>{RULER}</span>
            </span>
          </div>
          <div class="log-sheet" style={{ height: `${height}px`, lineHeight: `${ROW_HEIGHT}px` }}>
            <div style={{ transform: `translateY(${offset}px)` }}>
              {rows.slice(first, end).map((row, index) => (
                <Row key={first + index} row={row} />
              ))}
            </div>
          </div>
        </div>
        {rows.length === 0 && <p class="log-blank note">{log.isCaughtUp ? 'No lines to show.' : 'Loading…'}</p>}
        {!follows && (
          <button type="button" class="button log-follow" onClick={() => setFollows(true)}>
            <Icon name="down" />
            Jump to the end
          </button>
        )}
      </div>
    </Panel>
  );
}

const SPEAKERS = { system: 'errand', assistant: 'agent', tool_use: 'tool', tool_result: '↳', error: 'error' };

function Row({ row: { line, text, leads } }: { row: LogRow }): JSX.Element {
  const speaker = (line.type === 'tool_use' && line.tool) || SPEAKERS[line.type];
  return (
    <div class={`log-row ${line.type}`} style={{ height: `${ROW_HEIGHT}px` }}>
      {leads && <span class="log-time">{CLOCK.format(new Date(line.timestamp))}</span>}
      {leads && (
        <span class="log-speaker" title={speaker}>
          {speaker}
        </span>
      )}
      <span class="log-text">{text}</span>
    </div>
  );
}

function download(id: string, lines: LogLine[]): void {
  const href = URL.createObjectURL(new Blob(lines.map((line) => `${JSON.stringify(line)}\n`)));
  Object.assign(document.createElement('a'), { href, download: `${id}.jsonl` }).click();
  URL.revokeObjectURL(href);
}
