import type { JSX } from 'preact';
import { storedCell } from '../data/cell.js';
import { Icon } from './icon.js';

/** Null follows the system. */
const theme = storedCell('theme');

function apply(chosen: string | null): void {
  document.documentElement.dataset.theme = chosen ?? 'system';
}
apply(theme.value);
theme.watch(apply);

function toggle(): void {
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  const wanted = (theme.value ?? system) === 'dark' ? 'light' : 'dark';
  theme.set(wanted === system ? null : wanted);
}

export const ThemeButton = (): JSX.Element => (
  <button type="button" class="button plain" title="Switch between light and dark" onClick={toggle}>
    <Icon name="theme" />
  </button>
);
