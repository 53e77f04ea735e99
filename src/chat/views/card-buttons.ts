import type { Config } from '../../config/config.js';
import { fallbackFor } from '../../executor/fallback.js';
import type { JobRecord } from '../../jobs/record.js';
import { isFinal } from '../../jobs/status.js';
import { canStartElsewhere } from '../../workers/fresh-start.js';
import type { Button } from '../message.js';

export function buttonsOf(config: Config, job: JobRecord): Button[] {
  const { id, status, state, session_id, request } = job;
  const button = (label: string, verb: string, style?: Button['style']): Button => ({
    label,
    action: `${verb}:${id}`,
    style,
  });
  const cancel = button('Cancel', 'cancel', 'danger');
  if (!isFinal(status) && state.unconfirmed) return [button('Confirm', 'confirm', 'primary'), cancel];
  switch (status) {
    case 'scheduled':
      return [button('Run now', 'resume', 'primary'), cancel];
    case 'pending':
      return canStartElsewhere(job) ? [button('Start fresh elsewhere', 'elsewhere'), cancel] : [cancel];
    case 'running':
      return state.cancel ? [] : [cancel];
    case 'rate_limited': {
      const fallback = fallbackFor(config, job);
      return [
        button('Resume', 'resume', 'primary'),
        ...(fallback ? [button(`Continue with ${fallback.name}`, 'fallback')] : []),
        cancel,
      ];
    }
    case 'done': {
      const hasWork = job.agent !== null && (state.changes?.files ?? 0) > 0 && request.permissions !== 'read';
      return [
        ...(hasWork ? [button('Open PR', 'pr', 'primary')] : []),
        ...(session_id === null ? [] : [button('Fork', 'fork')]),
      ];
    }
    default: {
      // A review goes on, or is retried, as a whole.
      if (state.successor || request.memberOf !== null) return [];
      const anyway = job.exit_reason === 'budget' ? [button('Run anyway', 'anyway', 'danger')] : [];
      if (session_id !== null) return [button('Resume', 'resume', 'primary'), button('Retry', 'retry'), ...anyway];
      return [button(state.sessionLost ? 'Start fresh' : 'Retry', 'retry'), ...anyway];
    }
  }
}
