import { FAILURES_BEFORE_PAUSE, type PauseReason, type Schedule } from '../../schedules/schedule.js';
import { clip } from '../../text.js';
import { type Button, type Span, user } from '../message.js';

export const WHY_PAUSED: Record<PauseReason, string> = {
  requested: 'paused',
  failures: `paused after ${FAILURES_BEFORE_PAUSE} failures in a row`,
  access: 'paused because its owner may no longer use Errand',
};

export function ruleOf({ plan, rule, zone }: Schedule): string {
  if (!plan) return clip(rule, 80);
  return plan.recurrence.kind === 'interval' ? plan.words : `${plan.words} (${zone})`;
}

export function makerOf({ origin, configured }: Schedule): Span {
  return origin ? user(origin.user) : configured ? 'from errand.yaml' : 'from outside chat';
}

/** `named` puts the id on each, for a message about several schedules. */
export function scheduleButtons({ id, plan, paused, configured }: Schedule, named = false): Button[] {
  if (!plan) return [];
  const button = (label: string, verb: string, style?: Button['style']): Button => ({
    label: named ? `${label} ${id}` : label,
    action: `${verb}:${id}`,
    style,
  });
  return [
    paused ? button('Unpause', 'unpause', 'primary') : button('Pause', 'pause'),
    button('Run now', 'fire'),
    ...(configured ? [] : [button('Delete', 'unschedule', 'danger')]),
  ];
}
