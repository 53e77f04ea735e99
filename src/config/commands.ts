import { closest } from '../spelling.js';
import { commandSchema } from './command-schema.js';
import type { Command, CommandArgument, Config } from './config.js';
import { resolveExtraEnv } from './extra-env.js';
import { byName } from './names.js';
import { locateProgram } from './paths.js';
import type { Report } from './problems.js';
import type { Settings } from './schema.js';
import type { Scope } from './scope.js';

type Entry = Settings['commands'][string];

// Without this option git may rewrite its index, and get in the way of an agent that is at work there.
const GIT = ['git', '--no-optional-locks'];
const BUILT_IN: [name: string, description: string, run: string[]][] = [
  ['git-status', 'Show the branch and the changed files', [...GIT, 'status', '--short', '--branch']],
  ['git-log', 'Show the last 20 commits', [...GIT, 'log', '--oneline', '--decorate', '-20']],
  ['git-diff', 'Show how much each file differs from the last commit', [...GIT, 'diff', '--stat', 'HEAD']],
  ['disk', "Show the free space on the project's disk", ['df', '-h', '.']],
];

// The sign tells a placeholder from what other programs spell alike: a shell's variable, curl's %{url}, git's @{u}.
const PLACEHOLDER = /([$%@^]?)\{([A-Za-z][\w-]*)\}/g;

export function resolveCommands(
  settings: Settings,
  { projects, types }: Pick<Config, 'projects' | 'types'>,
  scope: Scope,
): Record<string, Command> {
  const builtIn = BUILT_IN.map(([name, description, run]): [string, Entry] => [
    name,
    commandSchema.parse({ run, description, parallel: true }),
  ]);
  const commands = [...builtIn, ...Object.entries(settings.commands)].map(([key, entry]): Command => {
    const at = ['commands', key];
    const args = Object.entries(entry.args).map(([name, argument]) => ({ name, ...argument }));
    const report: Report = (path, message) => scope.report([...at, ...path], message);
    checkPlaceholders(entry.run, Object.keys(entry.args), report);
    checkDefaults(args, report);
    if (entry.project) scope.requireName([...at, 'project'], 'project', entry.project, projects);
    const [program = '', ...rest] = entry.run;
    return {
      name: key.toLowerCase(),
      description: entry.description ?? null,
      run: [locateProgram(program, scope.baseAt([...at, 'run'])), ...rest],
      args,
      project: entry.project ?? null,
      timeoutMs: entry.timeout === undefined ? (types.command?.timeoutMs ?? null) : entry.timeout,
      idleTimeoutMs: entry.idle_timeout,
      confirm: entry.confirm,
      adminsOnly: entry.admins_only,
      parallel: entry.parallel,
      retryOn: entry.retry_on,
      env: resolveExtraEnv(entry.env, scope.baseAt([...at, 'env'])),
    };
  });
  return byName(commands);
}

function checkPlaceholders(run: string[], names: string[], report: Report): void {
  const used = new Set<string>();
  for (const [index, word] of run.entries()) {
    for (const [, sign, name = ''] of word.matchAll(PLACEHOLDER)) {
      if (sign && !names.includes(name)) continue;
      const meant = names.includes(name) ? name : closest(name, names);
      used.add(meant ?? name);
      if (index === 0) report(['run', 0], 'People may not choose the program. Name it, and make this an argument.');
      else if (meant !== name) {
        const fix = meant ? `Did you mean {${meant}}?` : `Add it, as in args: { ${name}: [one, other] }.`;
        report(['run', index], `{${name}} is not among args. ${fix}`);
      }
    }
  }
  for (const name of names.filter((candidate) => !used.has(candidate))) {
    report(['args', name], `Nothing uses this argument. Put "{${name}}" in run, or remove it.`);
  }
}

function checkDefaults(args: CommandArgument[], report: Report): void {
  for (const [index, { name, accepts, default: value }] of args.entries()) {
    const optional = args.slice(0, index).find((earlier) => earlier.default !== null);
    if (value === null) {
      if (optional) report(['args', name], `A required argument cannot follow ${optional.name}. Move it up.`);
    } else if ('choices' in accepts) {
      if (!accepts.choices.includes(value)) report(['args', name, 'default'], 'Make this one of the choices.');
    } else if (!new RegExp(`^(?:${accepts.pattern})$`).test(value)) {
      report(['args', name, 'default'], 'This does not match the pattern. Change one of the two.');
    }
  }
}
