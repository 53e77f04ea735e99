import { z } from 'zod';
import { closest } from '../spelling.js';
import { builtInTypes, PLAIN_TYPE } from './built-in-types.js';
import { type JobType, PERMISSIONS } from './config.js';
import { byLowerCaseKey, byName } from './names.js';
import type { Report } from './problems.js';
import type { Scope } from './scope.js';
import { flag, named, oneOf, section, timeLimit, trimmed, wording } from './values.js';

/** The first release's commands. Later ones are not added, since a configuration that loads must go on loading. */
const TAKEN_WORDS =
  `ask run at in every status logs cancel resume retry diff fork jobs schedules unschedule pause unpause
  cost quota help mute unmute aside confirm workers start init doctor mcp worker`.split(/\s+/);

const word = z
  .string()
  .regex(/^[a-z][a-z\d-]*$/i, 'People type this name. Use letters, digits and hyphens, and start with a letter.');

const typeName = word.refine((name) => !TAKEN_WORDS.includes(name.toLowerCase()), {
  error: ({ input }) => `${input} is one of Errand's commands. Choose another name.`,
});

const text = wording('Write the text for the agent, in quotes or after a | sign.');

const template = text.refine((given) => given.includes('{prompt}'), 'Put {prompt} where the request should go.');

// A routine needs no further words, but those that someone adds must not be lost.
const routine = text.transform((given) => (given.includes('{prompt}') ? given : `${given}\n\n{prompt}`));

const jobType = section({
  description: trimmed.optional().describe('What help says about it.'),
  template: template.optional().describe('What the agent is sent. {prompt} stands for the request.'),
  routines: named(routine, 'inbox: "Triage the new items. {prompt}"', word)
    .refine((routines) => Object.keys(routines).length > 0, 'Write at least one, or leave the key out.')
    .optional()
    .describe('Templates in place of template, chosen by the first word. {prompt} stands for any further words.'),
  timeout: timeLimit.optional().describe('How long such a job may run, or none. 10m for a new type.'),
  permissions: oneOf(PERMISSIONS).optional().describe("The most that it may do, within the project's own level."),
  report: flag.optional().describe('Whether the answer comes back as a Markdown file.'),
});

type Entry = z.output<typeof jobType>;

export const jobTypesSchema = named(jobType.prefault({}), 'session: { timeout: 30m }', typeName);

/** The built-in types with their changes, and then the further ones. */
export function resolveJobTypes(written: Record<string, Entry>, scope: Scope): Record<string, JobType> {
  const builtIn = byName(builtInTypes());
  const configured = Object.entries(written).map(([key, entry]): JobType => {
    const name = key.toLowerCase();
    checkEntry(name, entry, (path, message) => scope.report(['types', key, ...path], message));
    const base = builtIn[name] ?? { ...PLAIN_TYPE, name, description: `Start a job of the type ${name}` };
    const hasRoutines = !entry.template && (entry.routines ?? base.routines) !== null;
    return {
      name,
      description: entry.description ?? base.description,
      timeoutMs: entry.timeout === undefined ? base.timeoutMs : entry.timeout,
      template: entry.template ?? base.template,
      permissions: entry.permissions ?? base.permissions,
      routines: hasRoutines ? byLowerCaseKey({ ...base.routines, ...entry.routines }) : null,
      report: entry.report ?? base.report,
    };
  });
  return byName([...Object.values(builtIn), ...configured]);
}

function checkEntry(name: string, entry: Entry, report: Report): void {
  const builtIn = builtInTypes().map((type) => type.name);
  if (name === 'command') {
    const others = Object.entries(entry).filter(([key, value]) => key !== 'timeout' && value !== undefined);
    for (const [key] of others) report([key], 'This type has only a timeout. Put the rest under commands.');
  } else if (name === 'session' && entry.routines) {
    report(['routines'], 'A plain prompt has no routines. Put them under a type of their own.');
  } else if (entry.template && entry.routines) {
    report(['template'], 'Each routine is a template of its own. Give either template or routines.');
  } else if (!builtIn.includes(name) && !entry.template && !entry.routines) {
    const guess = closest(name, builtIn);
    const fix = `${guess ? `Did you mean ${guess}? If not, add` : 'Add'} a template with {prompt} in it, or routines.`;
    report([], `This is not a built-in type. ${fix}`);
  }
}
