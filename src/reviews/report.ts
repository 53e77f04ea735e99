import type { Core } from '../core.js';
import { formatJobCost } from '../costs/format.js';
import { shortId } from '../jobs/ids.js';
import type { JobRecord } from '../jobs/record.js';
import { clip, plural } from '../text.js';
import { VERDICT_LABELS, type Verdict, verdictOf } from './verdict.js';

/** The table of the last round's verdicts, as Markdown that ends in the verdict of the whole. */
export function reportOf(panel: JobRecord, reviews: JobRecord[], verdict: Verdict): string {
  const rows = reviews.map((job) => {
    const why = job.status === 'done' ? '' : ` (${job.exit_reason})`;
    return `| ${job.agent} | ${VERDICT_LABELS[verdictOf(job)]}${why} | ${formatJobCost(job) ?? '-'} | ${shortId(job.id)} |`;
  });
  const rounds = plural(panel.state.round, 'round');
  const afterFixing =
    verdict === 'approved' ? `All approved after ${rounds}.` : `Still not approved after ${rounds}, so this needs you.`;
  return [
    ['| Reviewer | Verdict | Cost | Job |', '|---|---|---|---|', ...rows].join('\n'),
    ...(panel.request.panel?.fixer ? [afterFixing] : []),
    `**VERDICT: ${verdict === 'approved' ? 'APPROVED' : 'NOT APPROVED'}**`,
  ].join('\n\n');
}

const LONGEST_FINDINGS = 100_000;

/** A reviewer's whole answer, for another agent. The summary holds only its first 10 KB. */
export function findingsOf({ logs }: Core, { id, agent, summary }: JobRecord): string {
  const logged = logs
    .tail(id, 100)
    .findLast(({ type, text }) => type === 'assistant' && text.startsWith(summary ?? ''));
  return `From ${agent}:\n${clip(logged?.text ?? summary ?? '', LONGEST_FINDINGS)}`;
}
