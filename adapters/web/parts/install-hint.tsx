import type { JSX } from 'preact';
import { Markdown } from './markdown.js';

/** The hint is a sentence, and then a line for each agent. */
export const InstallHint = ({ hint }: { hint: string }): JSX.Element => (
  <Markdown source={hint.replaceAll('\n', '\n- ')} />
);
