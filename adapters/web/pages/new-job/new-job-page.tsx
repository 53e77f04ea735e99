import type { JSX, TargetedKeyboardEvent } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Job } from '../../../../src/jobs/job.js';
import type { Receipt } from '../../../../src/outside/dashboard/actions.js';
import type { FormChoices } from '../../../../src/outside/dashboard/form-choices.js';
import { post, problemOf } from '../../data/api.js';
import { Cell, useCell } from '../../data/cell.js';
import { aboutEverything } from '../../data/news.js';
import { go, jobLink } from '../../data/place.js';
import { useData } from '../../data/use-data.js';
import { Awaited, Page } from '../../parts/page.js';
import { Segments } from '../../parts/segments.js';
import { toast } from '../../parts/toast.js';
import { type Draft, type Form, Input } from './fields.js';
import { picksOf, requestOf } from './request.js';
import { AgentFields, MoreFields, ScriptFields } from './work-fields.js';

const KINDS: [string, string][] = [
  ['agent', 'Ask an agent'],
  ['script', 'Run a script'],
];
const TIMES: [string, string][] = [
  ['now', 'Now'],
  ['later', 'Later'],
  ['repeat', 'Repeatedly'],
];
const VERBS: Record<string, string> = { now: 'Start job', later: 'Schedule job', repeat: 'Create schedule' };

/** It outlives the page, so a look at another job loses nothing. */
const unsent = new Cell<Draft>({});

export function NewJobPage({ repeats }: { repeats: boolean }): JSX.Element {
  const { data, problem } = useData<FormChoices>('web/choices', aboutEverything);
  return (
    <Page title="New job" lead="It also gets a thread in the home channel, if a chat platform is connected.">
      {data ? <JobForm choices={data} repeats={repeats} /> : <Awaited problem={problem} />}
    </Page>
  );
}

function JobForm({ choices, repeats }: { choices: FormChoices; repeats: boolean }): JSX.Element {
  const typed = useCell(unsent);
  const draft = { ...(repeats && { when: 'repeat' }), ...typed };
  const form: Form = { draft, set: (name, value) => unsent.set({ ...unsent.value, [name]: value }) };
  const picks = picksOf(draft, choices);
  const [problem, setProblem] = useState<string | null>(null);
  const [isSending, setSending] = useState(false);
  // If a reply is lost, sending the same form again finds the job and starts no second one.
  const requestKey = useMemo(() => crypto.getRandomValues(new Uint32Array(4)).join('-'), [typed]);

  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (isSending) return;
    setSending(true);
    try {
      const request = requestOf(draft, picks);
      if (picks.when === 'repeat') {
        toast.set({ message: (await post<Receipt>('web/schedules', request)).message, isProblem: false });
        go('#/schedules');
      } else {
        go(jobLink((await post<Job>('web/jobs', request, { 'Idempotency-Key': requestKey })).id));
      }
      unsent.set({});
    } catch (error) {
      setProblem(problemOf(error));
    }
    setSending(false);
  };
  const onKeyDown = ({ key, ctrlKey, metaKey, currentTarget }: TargetedKeyboardEvent<HTMLFormElement>): void => {
    if (key === 'Enter' && (ctrlKey || metaKey)) currentTarget.requestSubmit();
  };
  const parts = { form, picks, choices };
  const isPossible = Boolean(picks.kind === 'agent' ? picks.agent : picks.script);
  return (
    <form class="panel form" onSubmit={submit} onKeyDown={onKeyDown}>
      <Segments label="Kind of job" options={KINDS} value={picks.kind} onChange={(kind) => form.set('kind', kind)} />
      {picks.kind === 'agent' ? <AgentFields {...parts} /> : <ScriptFields {...parts} />}
      <div class="field">
        When
        <Segments label="When" options={TIMES} value={picks.when} onChange={(when) => form.set('when', when)} />
      </div>
      {picks.when === 'later' && (
        <Input
          form={form}
          name="at"
          label="Start at"
          type="datetime-local"
          required
          hint="In this device's time zone."
        />
      )}
      {picks.when === 'repeat' && (
        <Input
          form={form}
          name="every"
          label="Every"
          required
          placeholder="weekday at 9am"
          hint={`Such as "weekday at 9am", "2h" or "0 2 * * *". Times are in ${choices.timezone}.`}
        />
      )}
      <MoreFields {...parts} />
      {problem && (
        <p class="banner bad" role="alert">
          {problem}
        </p>
      )}
      <div class="form-foot">
        <button type="submit" class="button primary" disabled={!isPossible} aria-disabled={isSending}>
          {VERBS[picks.when]}
        </button>
        <span class="note wide-only">
          or <kbd>Ctrl</kbd> <kbd>Enter</kbd>
        </span>
      </div>
    </form>
  );
}
