import { DateTime } from 'luxon';
import { formatCost, formatDollars, formatUnpriced } from '../../costs/format.js';
import type { Breakdown, CostGroup, CostReport, Period, Spend } from '../../costs/report.js';
import { shortId } from '../../jobs/ids.js';
import { headline, plural } from '../../text.js';
import { type Block, bold, code, line, type Message, note, type Span, say } from '../message.js';
import { dotted } from './job-parts.js';
import { spenderSpan } from './spender.js';

const BAR_WIDTH = 10;
const MOST_GROUPS = 10;

type Amount = Pick<Spend, 'total_usd' | 'estimated_usd' | 'unpriced_tokens' | 'runs'>;

const WORDS: Record<Period, { title: string; before: string }> = {
  today: { title: 'today', before: 'yesterday' },
  yesterday: { title: 'yesterday', before: 'the day before' },
  week: { title: 'this week', before: 'last week' },
  last_week: { title: 'last week', before: 'the week before' },
  last_month: { title: 'last month', before: 'the month before' },
  month: { title: 'this month', before: 'last month' },
};

/** `reader` is the platform that will show it. */
export function costMessageOf(report: CostReport, reader: string | null): Message {
  const { title, before } = WORDS[report.period];
  if (report.runs > 0) return messageOf(report, `Cost ${title}`, before, reader);
  const earlier = report.previous.runs > 0 ? ` The cost ${before} was ${amountOf(report.previous)}.` : '';
  return say(`No agent ran ${title}.${earlier}`);
}

export function digestOf(breakdown: Breakdown, weekly: boolean, reader: string): Message {
  const dayOf = (time: number): string =>
    DateTime.fromMillis(time, { zone: breakdown.timezone, locale: 'en-US' }).toFormat('ccc d LLL');
  const [first, last] = [dayOf(Date.parse(breakdown.from)), dayOf(Date.parse(breakdown.to) - 1)];
  return weekly
    ? messageOf(breakdown, `Weekly cost digest, ${first} to ${last}`, 'the week before', reader)
    : messageOf(breakdown, `Daily cost digest, ${first}`, 'the day before', reader);
}

function messageOf(report: Breakdown, title: string, before: string, reader: string | null): Message {
  const { cache_hit_rate: hitRate, dearest } = report;
  const summary = dotted(
    changeOf(report, before),
    plural(report.runs, 'run'),
    hitRate !== null && `${Math.round(hitRate * 100)}% cache hit rate`,
  );
  const jobs = dearest.map(({ id, agent, prompt, cost_usd, cost_estimated }) =>
    line(...dotted(formatCost(cost_usd ?? 0, cost_estimated), code(shortId(id)), agent, headline(prompt, 60))),
  );
  return {
    blocks: [
      line('💰 ', bold(`${title}: ${amountOf(report)}`)),
      line(...summary),
      line(bold(`By ${report.by}`)),
      ...groupLines(report, reader),
      ...(jobs.length > 0 ? [line(bold('Dearest jobs')), ...jobs] : []),
      note(footnoteOf(report)),
    ],
  };
}

function amountOf({ total_usd, estimated_usd, unpriced_tokens }: Amount): string {
  const dollars = formatCost(total_usd, estimated_usd > 0);
  if (unpriced_tokens === 0) return dollars;
  return total_usd > 0 ? `${dollars} + ${formatUnpriced(unpriced_tokens)}` : formatUnpriced(unpriced_tokens);
}

function changeOf({ total_usd, unpriced_tokens, previous }: Breakdown, before: string): string {
  if (previous.runs === 0) return `Nothing ran ${before}`;
  const earlier = `${before} (${amountOf(previous)})`;
  if (previous.total_usd === 0 || (total_usd === 0 && unpriced_tokens > 0)) return `Not comparable with ${earlier}`;
  const percent = Math.round((total_usd / previous.total_usd - 1) * 100);
  if (percent === 0) return `Level with ${earlier}`;
  return `${percent > 0 ? 'Up' : 'Down'} ${Math.abs(percent).toLocaleString('en-US')}% on ${earlier}`;
}

function groupLines({ groups, by, total_usd }: Breakdown, reader: string | null): Block[] {
  const labelOf = ({ key, name, platform, private: isPrivate }: CostGroup): Span => {
    if (isPrivate) return 'Private conversations';
    if (key === null) return 'Outside chat';
    return by === 'user' || by === 'channel' ? spenderSpan(by, key, platform, reader, name) : key;
  };
  const lineOf = (spend: Amount, label: Span): Block =>
    line(code(barOf(spend.total_usd, total_usd)), ' ', ...dotted(label, amountOf(spend), plural(spend.runs, 'run')));
  const rest = groups.slice(MOST_GROUPS);
  return [
    ...groups.slice(0, MOST_GROUPS).map((group) => lineOf(group, labelOf(group))),
    ...(rest.length > 0 ? [lineOf(sumOf(rest), `${rest.length} more`)] : []),
  ];
}

function sumOf(amounts: Amount[]): Amount {
  const sum = (key: keyof Amount): number => amounts.reduce((total, amount) => total + amount[key], 0);
  return {
    total_usd: sum('total_usd'),
    estimated_usd: sum('estimated_usd'),
    unpriced_tokens: sum('unpriced_tokens'),
    runs: sum('runs'),
  };
}

/** Any spend at all shows. */
function barOf(usd: number, totalUsd: number): string {
  const filled = usd > 0 ? Math.max(1, Math.round((usd / totalUsd) * BAR_WIDTH)) : 0;
  return '█'.repeat(filled).padEnd(BAR_WIDTH, '░');
}

function footnoteOf({ estimated_usd, notional_usd, unpriced_tokens, timezone }: Breakdown): string {
  return [
    estimated_usd > 0 && `~ marks an estimate from list prices (${formatDollars(estimated_usd)}).`,
    notional_usd > 0 && `${formatDollars(notional_usd)} is notional: it ran on a subscription, and is not billed.`,
    unpriced_tokens > 0 && 'To price a model, add it to "prices" in errand.yaml.',
    `Days are those of ${timezone}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
