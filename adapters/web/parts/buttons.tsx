import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Button, say } from '../../../src/chat/message.js';
import type { Receipt } from '../../../src/outside/dashboard/actions.js';
import { post, problemOf } from '../data/api.js';
import { go, jobLink } from '../data/place.js';
import { Dialog } from './dialog.js';
import { toast } from './toast.js';

interface Props {
  buttons?: Button[];
  /** Asked before a button of the style `danger` is pressed. */
  warning?: { title: string; text: string };
}

/** The buttons that chat shows. Where one makes another job, as Retry does, that job's page opens. */
export function Buttons({ buttons = [], warning }: Props): JSX.Element | null {
  const [isBusy, setBusy] = useState(false);
  const [doubted, setDoubted] = useState<Button | null>(null);
  const press = async ({ action }: Button): Promise<void> => {
    if (isBusy) return;
    setBusy(true);
    try {
      const { message, job_id } = await post<Receipt>('web/press', { action });
      toast.set(job_id === null ? { message, isProblem: false } : null);
      if (job_id !== null) go(jobLink(job_id));
    } catch (error) {
      toast.set({ message: say(problemOf(error)), isProblem: true });
    }
    setBusy(false);
  };
  const onClick = ({ detail: clicks }: MouseEvent, button: Button): void => {
    // The second half of a double click may land on the next question's Allow.
    if (clicks > 1) return;
    if (warning && button.style === 'danger') setDoubted(button);
    else void press(button);
  };
  if (buttons.length === 0) return null;
  return (
    <div class="buttons">
      {buttons.map((button) => (
        <button
          key={button.action}
          type="button"
          class={`button ${button.style ?? ''}`}
          aria-disabled={isBusy}
          onClick={(event) => onClick(event, button)}
        >
          {button.label}
        </button>
      ))}
      {warning && doubted && (
        <Dialog
          title={warning.title}
          closeLabel="Keep it"
          onClose={() => setDoubted(null)}
          action={{ label: doubted.label, run: () => press(doubted) }}
        >
          <p>{warning.text}</p>
        </Dialog>
      )}
    </div>
  );
}
