import type { ComponentChildren, JSX } from 'preact';
import type { Status } from '../../../src/jobs/job.js';
import type { JobRow } from '../../../src/outside/dashboard/jobs.js';
import { Icon, type IconName } from './icon.js';

export type Tone = 'good' | 'busy' | 'warn' | 'bad' | 'later' | 'quiet';

export const TONES: Record<Status, Tone> = {
  scheduled: 'later',
  pending: 'quiet',
  running: 'busy',
  rate_limited: 'warn',
  done: 'good',
  failed: 'bad',
  cancelled: 'quiet',
};

export function Badge(props: { tone: Tone; icon: IconName; children: ComponentChildren }): JSX.Element {
  return (
    <span class={`badge ${props.tone}`}>
      <Icon name={props.icon} />
      {props.children}
    </span>
  );
}

export function JobBadge({ job: { status, label, needs_person } }: { job: JobRow }): JSX.Element {
  return (
    <Badge tone={needs_person ? 'warn' : TONES[status]} icon={needs_person ? 'alert' : status}>
      {label}
    </Badge>
  );
}
