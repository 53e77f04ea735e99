import type { JobRecord } from '../jobs/record.js';

export type Verdict = 'approved' | 'not_approved' | 'missing';

export const VERDICT_LABELS: Record<Verdict, string> = {
  approved: '✅ APPROVED',
  not_approved: '❌ NOT APPROVED',
  missing: '⚠️ No verdict',
};

/** Only a last line that says APPROVED and nothing more approves. "Approved, provided that…" does not. */
export function readVerdict(answer: string): Verdict {
  const lastLine = answer.trim().split('\n').at(-1) ?? '';
  const words = lastLine
    .replace(/[*_`#]/g, '')
    .trim()
    .replace(/^(final )?verdict\s*[:–—-]\s*/i, '');
  if (/^(✅\s*)?approved[.!]?$/i.test(words)) return 'approved';
  return /approv/i.test(words) ? 'not_approved' : 'missing';
}

export const verdictOf = (job: JobRecord): Verdict => (job.status === 'done' && job.state.verdict) || 'missing';
