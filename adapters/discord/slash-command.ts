import { ApplicationCommandOptionType, ApplicationCommandType, InteractionContextType } from 'discord-api-types/v10';
import type { ArgumentKind, CommandSummary, Suggestion } from '../../src/chat/platform.js';
import { FORM } from './form.js';
import type { FilledSubcommand } from './payloads.js';
import { shorten } from './render.js';

const MAX_LABEL = 100;
const MAX_CHOICES = 25;

const MAX_SUBCOMMANDS = 25;
// Discord allows 8,000 characters of names and descriptions. The rest is for `/errand` itself.
const MAX_CHARACTERS = 7_900;

/** Stands in for the commands that Discord has no room for. */
const MORE: CommandSummary = {
  // No job type can be called this, since those have no underscore.
  name: 'any_command',
  summary: 'Any other command, as you would type it',
  arguments: [{ name: 'text', description: 'Such as: pause nightly', kind: 'text', required: true }],
  options: [],
};

const OPENS_FORM = { required: false, description: 'Leave it out for a longer one' };

/** Options can also be typed at the end of a prompt, so the later commands give up their fields for them first. */
function withinLimits(commands: CommandSummary[]): CommandSummary[] {
  const ranked = commands.toSorted((a, b) => Number(a.minor ?? false) - Number(b.minor ?? false));
  const kept = ranked.length > MAX_SUBCOMMANDS ? [...ranked.slice(0, MAX_SUBCOMMANDS - 1), MORE] : ranked;
  const sizeOf = (fields: { name: string; description: string }[]): number =>
    fields.reduce((size, { name, description }) => size + name.length + Math.min(description.length, MAX_LABEL), 0);
  let room =
    MAX_CHARACTERS -
    sizeOf(kept.flatMap(({ name, summary, arguments: fields }) => [{ name, description: summary }, ...fields]));
  return kept.map((command) => {
    if (sizeOf(command.options) > room) return { ...command, options: [] };
    room -= sizeOf(command.options);
    return command;
  });
}

/** `/errand`, in the form that Discord registers. */
export function slashCommand(commands: CommandSummary[]): object {
  return {
    type: ApplicationCommandType.ChatInput,
    name: 'errand',
    description: 'Hand work to a coding agent or a script',
    contexts: [InteractionContextType.Guild, InteractionContextType.BotDM],
    options: withinLimits(commands).map((command) => ({
      type: ApplicationCommandOptionType.Subcommand,
      name: command.name,
      description: shorten(command.summary || command.name, MAX_LABEL),
      options: fieldsOf(command)
        .map((field) =>
          command.name === FORM.command && field.name === FORM.field ? { ...field, ...OPENS_FORM } : field,
        )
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
  if (filled.name === MORE.name) return filled.options[0]?.value ?? '';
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
