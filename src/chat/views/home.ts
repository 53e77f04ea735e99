import type { Core } from '../../core.js';
import { formatCost, formatUnpriced } from '../../costs/format.js';
import { costReport } from '../../costs/report.js';
import type { Status } from '../../jobs/job.js';
import type { JobRecord } from '../../jobs/record.js';
import { plural } from '../../text.js';
import { type Block, bold, line, type Message, note, type Span, say, time } from '../message.js';
import { cardOf } from './card.js';
import { dotted } from './job-parts.js';

const MOST_CARDS = 20;
// Above what one person can have waiting from chat.
const MOST_COUNTED = 200;

/** One person's own page: a summary, and then the card of each job that is not over. */
export function homeOf(core: Core, platform: string, user: string): Message[] {
  const own = (status: Status): JobRecord[] =>
    core.store.jobs
      .list({ user, status, limit: MOST_COUNTED })
      .filter(({ request }) => request.memberOf === null)
      .reverse();
  const groups = {
    running: own('running'),
    waiting: [...own('rate_limited'), ...own('pending')],
    scheduled: own('scheduled').sort((a, b) => (a.wake_at ?? 0) - (b.wake_at ?? 0)),
  };
  const jobs = Object.values(groups).flat();
  const counts = Object.entries(groups).map(([name, { length }]) => length > 0 && `${length} ${name}`);
  const summary: Block[] = [
    line(...dotted(bold('Your jobs'), ...counts)),
    ...(jobs.length > 0 ? [] : [line('Nothing is under way. Mention me in a channel, or write to me under Messages.')]),
    line(...spendOf(core, platform, user)),
    note('As of ', time(core.clock.now())),
  ];
  const more = jobs.length - MOST_CARDS;
  return [
    { blocks: summary },
    ...jobs.slice(0, MOST_CARDS).map((job) => linkedCard(core, platform, job)),
    ...(more > 0 ? [say(`And ${plural(more, 'more job')}. "jobs mine 50" lists the latest.`)] : []),
  ];
}

function spendOf(core: Core, platform: string, user: string): Span[] {
  const spend = costReport(core, { by: 'user' }).groups.find((each) => each.key === user && each.platform === platform);
  const { total_usd = 0, estimated_usd = 0, notional_usd = 0, unpriced_tokens = 0 } = spend ?? {};
  return dotted(
    ['Your spend today: ', bold(formatCost(total_usd, estimated_usd > 0))],
    notional_usd > 0 && `${formatCost(notional_usd, false)} of it notional (subscription)`,
    unpriced_tokens > 0 && `and ${formatUnpriced(unpriced_tokens)}`,
  );
}

function linkedCard(core: Core, platform: string, job: JobRecord): Message {
  const card = cardOf(core, job);
  const thread = job.thread_id === null ? null : core.store.threads.require(job.thread_id);
  const [title, ...rest] = card.blocks;
  if (thread?.platform !== platform || thread.root === null || title?.kind !== 'line') return card;
  const link: Span = { kind: 'thread', channel: thread.channel, thread: thread.root, label: 'Open thread' };
  return { ...card, blocks: [line(...dotted(title.spans, link)), ...rest] };
}
