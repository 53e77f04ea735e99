import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { type Status, TRIGGER_TYPES } from '../../../../src/jobs/job.js';
import type { FormChoices } from '../../../../src/outside/dashboard/form-choices.js';
import type { Overview } from '../../../../src/outside/dashboard/reports.js';
import { aboutEverything } from '../../data/news.js';
import { goInPlace, place } from '../../data/place.js';
import { useData } from '../../data/use-data.js';
import { Icon } from '../../parts/icon.js';

const TYPING_PAUSE_MS = 250;

const TABS: [Status | '', string][] = [
  ['', 'All'],
  ['running', 'Running'],
  ['pending', 'Queued'],
  ['rate_limited', 'Rate limited'],
  ['scheduled', 'Scheduled'],
  ['done', 'Done'],
  ['failed', 'Failed'],
  ['cancelled', 'Cancelled'],
];

/** The list with one parameter changed, or removed if the value is empty. Any other change goes to the first page. */
export function listLink(query: URLSearchParams, name: string, value: string): string {
  const changed = new URLSearchParams(query);
  changed.delete('cursor');
  if (value === '') changed.delete(name);
  else changed.set(name, value);
  return changed.size > 0 ? `#/jobs?${changed}` : '#/jobs';
}

export function StatusTabs({ query, counts }: { query: URLSearchParams; counts?: Overview['counts'] }): JSX.Element {
  // The counts are of all jobs, and would mislead beside a narrower list.
  const shown = [...query.keys()].every((name) => name === 'status' || name === 'cursor') ? counts : undefined;
  const total = Object.values(shown ?? {}).reduce((sum, count) => sum + count, 0);
  return (
    <nav class="tabs" aria-label="Status">
      {TABS.map(([status, label]) => {
        const count = status === '' ? total : shown?.[status];
        return (
          <a
            key={status}
            href={listLink(query, 'status', status)}
            aria-current={status === (query.get('status') ?? '')}
          >
            {label}
            {count ? <span class="count">{count.toLocaleString()}</span> : null}
          </a>
        );
      })}
    </nav>
  );
}

export function Filters({ query }: { query: URLSearchParams }): JSX.Element {
  const choices = useData<FormChoices>('web/choices', aboutEverything).data;
  const selects: [string, string, readonly string[]][] = [
    ['agent', 'Agent', choices?.agents ?? []],
    ['project', 'Project', choices?.projects.map(({ name }) => name) ?? []],
    ['type', 'Type', [...(choices?.types.map(({ name }) => name) ?? []), 'command']],
    ['trigger_type', 'Source', TRIGGER_TYPES],
  ];
  return (
    <div class="filters">
      <Search searched={query.get('search') ?? ''} />
      {selects.map(([name, label, options]) => (
        <select
          key={name}
          aria-label={label}
          value={query.get(name) ?? ''}
          onChange={({ currentTarget }) => goInPlace(listLink(query, name, currentTarget.value))}
        >
          <option value="">Any {label.toLowerCase()}</option>
          {[...new Set([...options, ...query.getAll(name)])].map((option) => (
            <option key={option}>{option}</option>
          ))}
        </select>
      ))}
    </div>
  );
}

function Search({ searched }: { searched: string }): JSX.Element {
  const [typed, setTyped] = useState(searched);
  useLayoutEffect(() => setTyped((text) => (text.trim() === searched ? text : searched)), [searched]);
  useEffect(() => {
    if (typed.trim() === searched) return undefined;
    const timer = setTimeout(() => goInPlace(listLink(place.value.query, 'search', typed.trim())), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed, searched]);
  return (
    <label class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label="Search jobs"
        placeholder="Search prompts and answers"
        maxLength={200}
        value={typed}
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
      />
      <kbd class="wide-only">/</kbd>
    </label>
  );
}
