import type { Core } from '../core.js';
import { iso } from '../jobs/job.js';
import { excerpt } from '../secrets.js';
import type { LedgerEntry } from '../store/ledger.js';
import { dateAt, isoDate, type Period, stretchAt } from './periods.js';

type Cell = string | number | null;

// A spreadsheet would round a bare Discord id to 15 digits.
const onPlatform = (platform: string | null, id: string | null): Cell => (platform && id ? `${platform}:${id}` : id);

const COLUMNS: Record<string, (entry: LedgerEntry, core: Core) => Cell> = {
  date: ({ started_at }, { config }) => isoDate(dateAt(started_at, config.timezone)),
  started_at: ({ started_at }) => iso(started_at),
  job_id: ({ job_id }) => job_id,
  type: ({ type }) => type,
  agent: ({ agent }) => agent,
  model: ({ model }) => model,
  project: ({ project }) => project,
  user: ({ platform, user }) => onPlatform(platform, user),
  user_name: ({ user }, { store }) => store.people.nameOf(user),
  channel: ({ platform, channel }) => onPlatform(platform, channel),
  cost_usd: ({ cost_usd }) => cost_usd,
  estimated: ({ estimated }) => String(estimated === 1),
  notional: ({ notional }) => String(notional === 1),
  input_tokens: ({ input }) => input,
  output_tokens: ({ output }) => output,
  cache_read_tokens: ({ cache_read }) => cache_read,
  cache_write_tokens: ({ cache_write }) => cache_write,
  turns: ({ turns }) => turns,
  duration_ms: ({ duration_ms }) => duration_ms,
  prompt: ({ prompt }, { mask }) => prompt && excerpt(prompt, 200, mask),
};

/** A header and a row for each attempt of an agent, each with its line end. It hides nothing, so it is not for chat. */
export function* costCsv(core: Core, period: Period = 'today'): Iterable<string> {
  yield rowOf(Object.keys(COLUMNS));
  for (const entry of core.store.ledger.entries(stretchAt(period, core.clock.now(), core.config.timezone))) {
    yield rowOf(Object.values(COLUMNS).map((read) => read(entry, core)));
  }
}

const rowOf = (cells: Cell[]): string => `${cells.map(written).join(',')}\r\n`;

// Also after a semicolon, where the spreadsheets of much of Europe begin a new cell.
const FORMULA_START = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

function written(cell: Cell): string {
  if (typeof cell !== 'string') return cell === null ? '' : cell.toFixed(9).replace(/\.?0+$/, '');
  const text = cell.replace(/\p{Cc}/gu, ' ').replace(FORMULA_START, "$1'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
