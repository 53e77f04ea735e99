import type { Command, CommandArgument } from '../config/config.js';
import { PartRefusal, type Refusal } from '../errors.js';
import { alternatives } from '../spelling.js';

const PLACEHOLDER = /\{([A-Za-z][\w-]*)\}/g;

/** The program and its arguments, with what was typed in place. No shell is involved, so a value stays one argument. */
export function bindArguments(command: Command, typed: string[]): string[] {
  const refusal = (problem: string): Refusal =>
    new PartRefusal('args', 'invalid', `${problem} Usage: ${usageOf(command)}`);
  const most = command.args.length;
  if (typed.length > most) {
    throw refusal(
      `${command.name} takes ${most === 0 ? 'no arguments' : `at most ${most} argument${most > 1 ? 's' : ''}`}.`,
    );
  }

  const values = new Map<string, string>();
  for (const [index, argument] of command.args.entries()) {
    const value = typed[index] ?? argument.default;
    if (value === null) throw refusal(`${command.name} needs a value for ${argument.name}. ${allowed(argument, '')}`);
    if (!accepts(argument, value))
      throw refusal(`"${value}" is not a valid ${argument.name}. ${allowed(argument, value)}`);
    if (value !== argument.default && posesAsOption(command, argument, value)) {
      throw refusal(
        `"${value}" would be taken for an option. Give a value for ${argument.name} without a leading dash.`,
      );
    }
    values.set(argument.name, value);
  }
  return command.run.map((word) => word.replace(PLACEHOLDER, (whole, name: string) => values.get(name) ?? whole));
}

/** As in `run deploy <staging|prod> [ref]`. */
export function usageOf(command: Command): string {
  const words = command.args.map((argument) => {
    const word = 'choices' in argument.accepts ? argument.accepts.choices.join('|') : argument.name;
    return argument.default === null ? `<${word}>` : `[${word}]`;
  });
  return ['run', command.name, ...words].join(' ');
}

function accepts({ accepts: rule }: CommandArgument, value: string): boolean {
  if ('choices' in rule) return rule.choices.includes(value);
  return !value.includes('\0') && new RegExp(`^(?:${rule.pattern})$`).test(value);
}

function allowed({ accepts: rule }: CommandArgument, value: string): string {
  if (!('choices' in rule)) return `It must match ${rule.pattern}.`;
  return value === '' ? `Choose from: ${rule.choices.join(', ')}.` : alternatives(value, rule.choices);
}

/** A pattern such as `[\w-]+` is meant for names, yet lets `--force` through. One that starts with a dash means it. */
function posesAsOption({ run }: Command, { name, accepts: rule }: CommandArgument, value: string): boolean {
  if (!value.startsWith('-') || 'choices' in rule || /^[\^(?:]*-/.test(rule.pattern)) return false;
  const options = run.includes('--') ? run.slice(0, run.indexOf('--')) : run;
  return options.some((word) => word.startsWith(`{${name}}`));
}
