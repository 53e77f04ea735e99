import type { z } from 'zod';
import type { KeyPath, Report } from './problems.js';

type Issue = z.core.$ZodIssue;

/** Reports each of zod's issues at the key that is at fault. */
export function reportIssues(issues: readonly Issue[], report: Report, parent: KeyPath = []): void {
  for (const issue of issues) {
    const path = [...parent, ...issue.path];
    const meant = issue.code === 'invalid_union' ? issue.errors.find((form) => !form.some(isOtherForm)) : undefined;
    if (meant) reportIssues(meant, report, path);
    else if (issue.code === 'invalid_key') reportIssues(issue.issues, report, path);
    else if (issue.code === 'unrecognized_keys') {
      const messages = issue.message.split('\n');
      for (const [index, key] of issue.keys.entries()) report([...path, key], messages[index] ?? issue.message);
    } else report(path, issue.message);
  }
}

/** Of the forms that a key may take, those of another shape altogether say nothing about the mistake. */
function isOtherForm(issue: Issue): boolean {
  if (issue.path.length > 0) return false;
  if (issue.code === 'invalid_union') return issue.errors.every((form) => form.some(isOtherForm));
  return issue.code === 'invalid_type';
}
