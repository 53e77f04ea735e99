import { PERMISSIONS, type Permissions } from '../../../../src/config/config.js';
import type { FormChoices } from '../../../../src/outside/dashboard/form-choices.js';
import type { Draft } from './fields.js';

/** A draft with the defaults filled in, less what an earlier pick has made impossible. */
export interface Picks {
  kind: string;
  when: string;
  agent: string | undefined;
  project: string;
  type: FormChoices['types'][number] | undefined;
  routine: string | undefined;
  levels: Permissions[];
  permissions: Permissions | undefined;
  script: FormChoices['scripts'][number] | undefined;
}

export function picksOf(draft: Draft, { defaults, agents, projects, types, scripts }: FormChoices): Picks {
  const kind = draft.kind ?? (agents.length > 0 ? 'agent' : 'script');
  const script = scripts.find(({ name }) => name === draft.script) ?? scripts[0];
  const project = (kind === 'script' && script?.project) || (draft.project ?? defaults.project);
  const ceiling = projects.find(({ name }) => name === project)?.permissions ?? 'read';
  const levels = PERMISSIONS.slice(0, PERMISSIONS.indexOf(ceiling) + 1);
  const type = types.find(({ name }) => name === (draft.type ?? 'session'));
  return {
    kind,
    when: draft.when ?? 'now',
    agent: agents.find((name) => name === (draft.agent ?? defaults.agent)) ?? agents[0],
    project,
    type,
    routine: type?.routines.find((name) => name === draft.routine) ?? type?.routines[0],
    levels,
    permissions: levels.find((level) => level === draft.permissions),
    script,
  };
}

export const argumentField = (script: string, argument: string): string => `argument ${script} ${argument}`;

/** The body for the API, which checks it. */
export function requestOf(draft: Draft, picks: Picks): object {
  const given = (name: string): string | undefined => draft[name]?.trim() || undefined;
  const { script, routine, when } = picks;
  const shared = {
    project: picks.project,
    timeout: given('timeout'),
    task_id: given('task_id'),
    ...(when === 'later' && { scheduled_at: new Date(draft.at ?? '').toISOString() }),
    ...(when === 'repeat' && { every: draft.every ?? '' }),
  };
  if (picks.kind === 'script' && script) {
    const args = script.args.map((argument) => given(argumentField(script.name, argument.name)) ?? argument.default);
    return { ...shared, command: script.name, args };
  }
  const budget = given('budget');
  return {
    ...shared,
    prompt: [routine, draft.prompt].filter(Boolean).join(' '),
    type: picks.type?.name,
    agent: picks.agent,
    model: given('model'),
    permissions: picks.permissions,
    budget: budget && Number(budget),
  };
}
