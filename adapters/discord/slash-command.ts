import { ApplicationCommandOptionType, ApplicationCommandType, InteractionContextType } from 'discord.js';
import type { ArgumentKind, CommandSummary, Suggestion } from '../../src/chat/platform.js';
import type { FilledSubcommand } from './payloads.js';
import { shorten } from './render.js';

const MAX_LABEL = 100;
const MAX_CHOICES = 25;

/** `/errand`, in the form that Discord registers. */
export function slashCommand(commands: CommandSummary[]): object {
  return {
    type: ApplicationCommandType.ChatInput,
    name: 'errand',
    description: 'Hand work to a coding agent or a script',
    contexts: [InteractionContextType.Guild, InteractionContextType.BotDM],
    options: commands.map((command) => ({
      type: ApplicationCommandOptionType.Subcommand,
      name: command.name,
      description: shorten(command.summary || command.name, MAX_LABEL),
      options: fieldsOf(command)
        .toSorted((a, b) => Number(b.required) - Number(a.required))
        .map(({ name, description, kind, required }) => ({
          type: ApplicationCommandOptionType.String,
          name,
          description: shorten(description || name, MAX_LABEL),
          required,
          autocomplete: kind !== 'text',
        })),
    })),
  };
}

/** What the person would have typed after `/errand`. */
export function commandText(commands: CommandSummary[], filled: FilledSubcommand): string {
  const names = commands.find(({ name }) => name === filled.name)?.arguments.map(({ name }) => name) ?? [];
  const values = names.flatMap((name) => filled.options.find((option) => option.name === name)?.value ?? []);
  const options = filled.options
    .filter(({ name }) => !names.includes(name))
    .map(({ name, value }) => (/\s/.test(value) ? `${name}="${value}"` : `${name}=${value}`));
  return [filled.name, ...values, ...options].join(' ');
}

/** The field that is being typed in. */
export function focusOf(
  commands: CommandSummary[],
  filled: FilledSubcommand,
): { kind: ArgumentKind; typed: string } | null {
  const focused = filled.options.find((option) => option.focused);
  const command = commands.find(({ name }) => name === filled.name);
  const field = command && fieldsOf(command).find(({ name }) => name === focused?.name);
  return field && focused ? { kind: field.kind, typed: focused.value } : null;
}

/** One choice that is too long would lose the whole list. */
export function toChoices(suggestions: Suggestion[]): { name: string; value: string }[] {
  return suggestions
    .filter(({ value }) => value.length > 0 && value.length <= MAX_LABEL)
    .slice(0, MAX_CHOICES)
    .map(({ label, value }) => ({ name: shorten(label.trim() || value, MAX_LABEL), value }));
}

const fieldsOf = (command: CommandSummary): CommandSummary['arguments'] => [...command.arguments, ...command.options];
