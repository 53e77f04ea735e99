import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { FormChoices } from '../../../../src/outside/dashboard/form-choices.js';
import { InstallHint } from '../../parts/install-hint.js';
import { type Form, Input, Select } from './fields.js';
import { argumentField, type Picks } from './request.js';

interface Props {
  form: Form;
  picks: Picks;
  choices: FormChoices;
}

const namesOf = (entries: { name: string }[]): string[] => entries.map(({ name }) => name);

export function AgentFields({ form, picks, choices }: Props): JSX.Element {
  const prompt = useRef<HTMLTextAreaElement>(null);
  useEffect(() => {
    if (form.draft.kind === undefined) prompt.current?.focus();
  }, []);
  if (choices.agent_hint !== null) return <InstallHint hint={choices.agent_hint} />;
  const { type, routine } = picks;
  return (
    <>
      <label class="field">
        Prompt
        <textarea
          ref={prompt}
          rows={6}
          required={routine === undefined}
          placeholder="Find out why the login test is flaky, and fix it"
          value={form.draft.prompt ?? ''}
          onInput={({ currentTarget }) => form.set('prompt', currentTarget.value)}
        />
      </label>
      <div class="fields">
        <Select form={form} name="agent" label="Agent" options={choices.agents} value={picks.agent} />
        <Select form={form} name="project" label="Project" options={namesOf(choices.projects)} value={picks.project} />
        <Select
          form={form}
          name="type"
          label="Type"
          options={namesOf(choices.types)}
          value={type?.name}
          hint={type?.description}
        />
        {type && routine && (
          <Select form={form} name="routine" label="Routine" options={type.routines} value={routine} />
        )}
      </div>
    </>
  );
}

export function ScriptFields({ form, picks: { script, project }, choices }: Props): JSX.Element {
  if (!script) return <p class="lead">No script is set up. Add one under "commands" in errand.yaml.</p>;
  const hint = [script.description, script.confirm && 'Runs once it is confirmed'].filter(Boolean).join(' · ');
  const projects = script.project === null ? namesOf(choices.projects) : [project];
  return (
    <div class="fields">
      <Select
        form={form}
        name="script"
        label="Script"
        options={namesOf(choices.scripts)}
        value={script.name}
        hint={hint}
      />
      <Select form={form} name="project" label="Project" options={projects} value={project} />
      {script.args.map(({ name: label, accepts, default: usual }) => {
        const name = argumentField(script.name, label);
        const field = { form, name, label };
        return 'choices' in accepts ? (
          <Select key={name} {...field} options={accepts.choices} value={form.draft[name] || (usual ?? undefined)} />
        ) : (
          <Input
            key={name}
            {...field}
            required={usual === null}
            placeholder={usual ?? ''}
            hint={`Matches ${accepts.pattern}`}
          />
        );
      })}
    </div>
  );
}

export function MoreFields({ form, picks: { kind, levels, permissions } }: Props): JSX.Element {
  return (
    <details>
      <summary>More options</summary>
      <div class="fields">
        {kind === 'agent' && (
          <>
            <Input form={form} name="model" label="Model" placeholder="The agent's default" />
            <Select
              form={form}
              name="permissions"
              label="Permissions"
              options={levels}
              value={permissions ?? levels.at(-1)}
            />
            <Input form={form} name="budget" label="Budget in dollars" type="number" />
          </>
        )}
        <Input form={form} name="timeout" label="Time limit" placeholder="Such as 30m, or none" />
        <Input form={form} name="task_id" label="Task" placeholder="A label to find it by" />
      </div>
    </details>
  );
}
