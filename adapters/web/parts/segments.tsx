import type { JSX } from 'preact';
import { useId } from 'preact/hooks';

interface Props<Value> {
  label: string;
  options: [value: Value, label: string][];
  value: Value;
  onChange(value: Value): void;
}

/** Radio buttons underneath, so the arrow keys work. */
export function Segments<Value extends string>({ label, options, value, onChange }: Props<Value>): JSX.Element {
  const name = useId();
  return (
    <div class="segments" role="radiogroup" aria-label={label}>
      {options.map(([option, text]) => (
        <label key={option}>
          <input type="radio" name={name} checked={option === value} onChange={() => onChange(option)} />
          {text}
        </label>
      ))}
    </div>
  );
}
