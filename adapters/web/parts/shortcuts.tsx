import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { go } from '../data/place.js';
import { Dialog } from './dialog.js';
import { Icon } from './icon.js';

const SHORTCUTS: [key: string, does: string, run: () => void][] = [
  ['n', 'New job', () => go('#/new')],
  ['/', 'Search the jobs, or the log', () => document.querySelector<HTMLElement>('input[type=search]')?.focus()],
  ['j', 'Next job in the list', () => moveFocus(1)],
  ['k', 'Previous job', () => moveFocus(-1)],
  ['1', 'Jobs', () => go('#/jobs')],
  ['2', 'Schedules', () => go('#/schedules')],
  ['3', 'Spend', () => go('#/spend')],
  ['4', 'Agents', () => go('#/agents')],
];

function moveFocus(step: number): void {
  const rows = [...document.querySelectorAll<HTMLElement>('a.job-row')];
  const current = rows.findIndex((row) => row.matches(':focus'));
  rows[Math.max(0, current + step)]?.focus();
}

/** Listens for the keys, and is the button that lists them. */
export function Shortcuts(): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const { key, target, ctrlKey, metaKey, altKey } = event;
      const isTyping = target instanceof Element && target.closest('input:not([type=radio]), textarea, select, dialog');
      const run = key === '?' ? () => setOpen(true) : SHORTCUTS.find(([wanted]) => wanted === key)?.[2];
      if (!run || isTyping || ctrlKey || metaKey || altKey) return;
      event.preventDefault();
      run();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
  return (
    <>
      <button type="button" class="button plain wide-only" title="Keyboard shortcuts" onClick={() => setOpen(true)}>
        <Icon name="keyboard" />
      </button>
      {isOpen && (
        <Dialog title="Keyboard shortcuts" closeLabel="Close" onClose={() => setOpen(false)}>
          <dl class="facts">
            {SHORTCUTS.map(([key, does]) => (
              <div key={key}>
                <dt>{does}</dt>
                <dd>
                  <kbd>{key}</kbd>
                </dd>
              </div>
            ))}
          </dl>
        </Dialog>
      )}
    </>
  );
}
