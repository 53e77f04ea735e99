import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

interface Props {
  title: string;
  closeLabel: string;
  onClose(): void;
  action?: { label: string; run(): void };
  children: ComponentChildren;
}

export function Dialog({ title, closeLabel, onClose, action, children }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const act = (): void => {
    dialog.current?.close();
    action?.run();
  };
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <h2>{title}</h2>
      {children}
      <div class="buttons">
        <button type="button" class="button" onClick={() => dialog.current?.close()}>
          {closeLabel}
        </button>
        {action && (
          <button type="button" class="button danger" onClick={act}>
            {action.label}
          </button>
        )}
      </div>
    </dialog>
  );
}
