/** The result of one check of the set-up. Only `failed` keeps Errand from working as it was configured to. */
export interface Finding {
  /** What was checked, such as `slack.scopes` or `agent.claude`. */
  check: string;
  status: 'ok' | 'note' | 'warning' | 'failed';
  message: string;
  fix: string | null;
}

export const ok = (check: string, message: string): Finding => ({ check, status: 'ok', message, fix: null });

const withFix =
  (status: Finding['status']) =>
  (check: string, message: string, fix: string): Finding => ({ check, status, message, fix });

export const note = withFix('note');
export const warning = withFix('warning');
export const failed = withFix('failed');

/** Takes apart one of Errand's messages, which say what is wrong in a sentence and then give the remedy. */
export function faultAndFix(text: string, otherwise: string): [message: string, fix: string] {
  const [, message = text, fix = otherwise] = /^(.+?\.) ([A-Z].*)$/s.exec(text) ?? [];
  return [message, fix];
}
