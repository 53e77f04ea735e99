// A command's options hold no line breaks, so a longer prompt is written in a form.
import { ComponentType, InteractionType, TextInputStyle } from 'discord-api-types/v10';
import type { Interaction } from './payloads.js';

/** The subcommand that opens the form, when this field is left out. */
export const FORM = { command: 'ask', field: 'prompt' };

const OPTIONS = 'options';
const LONGEST_INPUT = 4_000;

export function asksForForm({
  type,
  data: {
    options: [filled],
  },
}: Interaction): boolean {
  if (type !== InteractionType.ApplicationCommand || filled?.name !== FORM.command) return false;
  return !filled.options.some(({ name }) => name === FORM.field);
}

/** The options that were typed travel in the form itself, so it still works after a restart. */
export function form(options: string): object {
  const field = (label: string, input: object): object => ({
    type: ComponentType.Label,
    label,
    component: { type: ComponentType.TextInput, max_length: LONGEST_INPUT, ...input },
  });
  return {
    custom_id: FORM.command,
    title: 'Give an agent a job',
    components: [
      field('What should the agent do?', { custom_id: FORM.field, style: TextInputStyle.Paragraph, required: true }),
      field('Options', {
        custom_id: OPTIONS,
        style: TextInputStyle.Short,
        required: false,
        placeholder: 'Such as: agent=codex timeout=30m',
        ...(options && { value: options.slice(0, LONGEST_INPUT) }),
      }),
    ],
  };
}

/** What the person would have typed after `/errand`. */
export function formText({ data }: Interaction): string {
  const entered = (id: string): string =>
    data.components.find(({ component }) => component?.custom_id === id)?.component?.value?.trim() ?? '';
  return [FORM.command, entered(OPTIONS), entered(FORM.field)].filter(Boolean).join(' ');
}
