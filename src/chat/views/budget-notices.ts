import { formatDollars } from '../../costs/format.js';
import type { Standing } from '../../costs/standings.js';
import { bold, code, type Message, type Span, say, time } from '../message.js';
import { spenderSpan } from './spender.js';

/** Where the job that reached the threshold was asked for. */
interface Origin {
  platform: string | null;
  isPrivate: boolean;
  /** Of the person, if the budget is theirs. */
  name: string | null;
}

export function budgetNoticeOf(standing: Standing, percent: number, origin: Origin, reader: string): Message {
  const amounts = `${formatDollars(standing.spentUsd)} of ${formatDollars(standing.capUsd)}`;
  const name = nameOf(standing, origin, reader);
  const renewal = [` has reached ${percent}%: ${amounts}. It renews `, time(standing.renewsAt), '.'];
  return percent < 100
    ? say('⚠️ ', ...name, ...renewal)
    : say('🛑 ', ...name, ...renewal, ' Until then, its new agent jobs need an admin to press Run anyway.');
}

function nameOf({ scope, key, term }: Standing, { platform, isPrivate, name }: Origin, reader: string): Span[] {
  if (scope === 'all') return [`The overall ${term} budget`];
  const start = `The ${term} budget of `;
  if (scope === 'project') return [start, 'the project ', bold(key)];
  return [
    start,
    scope === 'channel' && isPrivate ? 'a private conversation' : spenderSpan(scope, key, platform, reader, name),
  ];
}

export function unpricedNoticeOf(agent: string, model: string | null): Message {
  const [cause, remedy] =
    model === null
      ? [['did not say which model it used'], ['Set ', code(`agents.${agent}.model`)]]
      : [
          ['used ', code(model), ', whose price is unknown'],
          ['Add it to ', code('prices')],
        ];
  return say(
    '⚠️ ',
    bold(agent),
    ' ',
    ...cause,
    ', so those jobs count towards no budget. ',
    ...remedy,
    ' in errand.yaml.',
  );
}
