import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';

/** What has been typed or picked, by the field's name. */
export type Draft = Record<string, string | undefined>;

export interface Form {
  draft: Draft;
  set(name: string, value: string): void;
}

interface FieldProps {
  form: Form;
  name: string;
  label: string;
  hint?: string;
}

interface InputProps extends FieldProps {
  placeholder?: string;
  required?: boolean;
  type?: 'text' | 'datetime-local' | 'number';
}

function Field(props: { id: string; label: string; hint?: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="field">
      <label for={props.id}>{props.label}</label>
      {props.children}
      {props.hint && (
        <span id={`${props.id}-hint`} class="note">
          {props.hint}
        </span>
      )}
    </div>
  );
}

export function Input({ form, name, label, hint, type = 'text', ...attributes }: InputProps): JSX.Element {
  const id = useId();
  return (
    <Field id={id} label={label} hint={hint}>
      <input
        {...attributes}
        {...(type === 'number' ? { type, step: 'any', min: 0 } : type === 'text' ? { type } : { type })}
        id={id}
        aria-describedby={hint && `${id}-hint`}
        value={form.draft[name] ?? ''}
        onInput={({ currentTarget }) => form.set(name, currentTarget.value)}
      />
    </Field>
  );
}

export function Select({
  form,
  name,
  label,
  hint,
  options,
  value,
}: FieldProps & { options: readonly string[]; value?: string }): JSX.Element {
  const id = useId();
  return (
    <Field id={id} label={label} hint={hint}>
      <select
        id={id}
        required
        aria-describedby={hint && `${id}-hint`}
        value={value ?? ''}
        onChange={({ currentTarget }) => form.set(name, currentTarget.value)}
      >
        {value === undefined && <option value="">Choose…</option>}
        {options.map((option) => (
          <option key={option}>{option}</option>
        ))}
      </select>
    </Field>
  );
}
