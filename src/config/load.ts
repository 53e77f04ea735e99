import { createMask } from '../secrets.js';
import { alternatives } from '../spelling.js';
import { checkFallbacks, firstInstalled, resolveAgents } from './agents.js';
import { resolveBudgets } from './budgets.js';
import { resolveCommands } from './commands.js';
import type { Config } from './config.js';
import { readEnvironment } from './environment.js';
import { resolveJobTypes } from './job-types.js';
import { secretsAmong } from './known-secrets.js';
import { byLowerCaseKey } from './names.js';
import { PLATFORMS } from './platform-names.js';
import { ConfigError, type Problem, type Report } from './problems.js';
import { resolveProjects } from './projects.js';
import { resolveSchedules } from './schedules.js';
import type { Settings } from './schema.js';
import type { Scope } from './scope.js';
import { assignedVariables, checkSettings, findSettings, type SettingsSource, settingsFromCode } from './settings.js';
import { knownZone, quote } from './values.js';
import { readVariables, type Variables } from './variables.js';
import { hookVariables, resolveWebhooks } from './webhooks.js';
import { nameOfMachine } from './workers.js';

export { ConfigError };

export interface ConfigSource {
  cwd: string;
  env: Record<string, string | undefined>;
  /** Stands in for `errand.yaml`, with the same keys. */
  settings?: unknown;
}

/** Reads the variables, `.env` and `errand.yaml`. Throws one `ConfigError` with every problem that it finds. */
export function loadConfig({ cwd, env: processEnv, settings: given }: ConfigSource): Config {
  const problems: Problem[] = [];
  const environment = readEnvironment(cwd, processEnv, problems);
  const { env } = environment;
  const variables = readVariables(env, ([name], message) => {
    problems.push({ ...environment.locate(String(name)), message });
  });

  const source = given === undefined ? findSettings(cwd, environment, problems) : settingsFromCode(given, cwd);
  const settings = checkSettings(source, problems);
  const scope = scopeOf(source, env.HOME, problems);
  const folders = { chosen: environment.path('ERRAND_PROJECT'), cwd };
  const { projects, defaultProject } = resolveProjects(settings, folders, scope);
  const agents = resolveAgents(settings, scope);
  if (settings.defaults.agent) scope.requireName(['defaults', 'agent'], 'agent', settings.defaults.agent, agents);
  checkFallbacks(settings, agents, scope);
  const types = resolveJobTypes(settings.types, scope);
  const timezone = settings.timezone ?? zoneOfMachine(env);
  const hookSecrets = hookVariables(settings.webhooks);

  const config: Config = {
    home: environment.home,
    files: source.file ? [...environment.files, source.file] : environment.files,
    env: Object.fromEntries(Object.entries(env).filter(([name]) => !hookSecrets.includes(name))),
    secrets: secretsAmong([...environment.seen, ...assignedVariables(source.data)], hookSecrets),
    logLevel: variables.ERRAND_LOG_LEVEL,
    ...chatPlatforms(variables, settings, scope.report),
    homeChannels: variables.ERRAND_CHANNEL,
    allow: variables.ERRAND_ALLOW,
    admins: variables.ERRAND_ADMINS,
    timezone,
    concurrency: settings.concurrency,
    autoResume: settings.auto_resume,
    retentionMs: settings.retention,
    stopGraceMs: settings.stop_grace,
    maxOutputBytes: settings.max_output,
    defaults: { agent: settings.defaults.agent ?? firstInstalled(agents, env), project: defaultProject },
    projects,
    agents,
    types,
    commands: resolveCommands(settings, { projects, types }, scope),
    approvalTimeoutMs: settings.approval_timeout,
    redisUrl: variables.REDIS_URL ?? null,
    worker: { name: variables.ERRAND_WORKER_NAME ?? nameOfMachine(), timeoutMs: settings.worker_timeout },
    ...servers(variables, settings),
    ...resolveWebhooks(settings, env, scope),
    schedules: resolveSchedules(settings.schedules, { timezone, agents, projects }, scope),
    budgets: resolveBudgets(settings.budgets, projects, scope),
    prices: byLowerCaseKey(settings.prices),
    digests: settings.digests,
  };
  if (problems.length > 0) throw new ConfigError(presentable(problems, config));
  return config;
}

function scopeOf(source: SettingsSource, userHome: string | undefined, problems: Problem[]): Scope {
  const report: Report = (path, message) => void problems.push({ ...source.locate(path), message });
  return {
    report,
    baseAt: (path) => ({ folder: source.folder, userHome, refuse: (message) => report(path, message) }),
    requireName(path, kind, name, known) {
      const isAtFault = problems.some(({ key }) => `${key}.`.toLowerCase().startsWith(`${kind}s.${name}.`));
      if (name in known || isAtFault) return;
      report(path, `${quote(name)} is not among the ${kind}s. ${alternatives(name, Object.keys(known))}`);
    },
  };
}

function chatPlatforms(
  variables: Variables,
  { primary }: Settings,
  report: Report,
): Pick<Config, 'slack' | 'discord' | 'primary'> {
  const { SLACK_BOT_TOKEN: botToken, SLACK_APP_TOKEN: appToken, DISCORD_TOKEN: token } = variables;
  const slack = { command: variables.SLACK_COMMAND, apiUrl: variables.SLACK_API_URL ?? null };
  const platforms = {
    slack: botToken && appToken ? { botToken, appToken, ...slack } : null,
    discord: token ? { token, apiUrl: variables.DISCORD_API_URL ?? null } : null,
  };
  const first = PLATFORMS.find((name) => platforms[name]);
  if (first && primary && !platforms[primary]) {
    report(['primary'], `There is no token for ${primary}. Set it, or write primary: ${first}.`);
  }
  return { ...platforms, primary: first ? (primary ?? first) : null };
}

function servers(variables: Variables, { mcp }: Settings): Pick<Config, 'http' | 'mcp'> {
  return {
    http: {
      host: variables.ERRAND_HOST,
      port: variables.ERRAND_PORT,
      token: variables.ERRAND_API_TOKEN ?? null,
      publicUrl: variables.ERRAND_URL ?? null,
    },
    mcp: {
      dedupeWindowMs: mcp.dedupe_window,
      cacheTtlMs: mcp.cache_ttl,
      warnOnCacheExpiry: mcp.warn_on_cache_expiry,
      syncDeadlineMs: variables.SYNC_DEADLINE_MS,
    },
  };
}

function zoneOfMachine({ TZ = '' }: Record<string, string>): string {
  const fromVariable = knownZone(TZ.trim().replace(/^:?(.*\/zoneinfo\/)?/, ''));
  return fromVariable ?? knownZone(new Intl.DateTimeFormat().resolvedOptions().timeZone ?? '') ?? 'UTC';
}

/** Each problem once, masked, in the order of the files and their lines. */
function presentable(problems: Problem[], { files, secrets }: Config): Problem[] {
  const mask = createMask(secrets);
  const distinct = new Map(problems.map((problem) => [JSON.stringify(problem), problem]));
  const rank = ({ file }: Problem): number => files.indexOf(file ?? '');
  return [...distinct.values()]
    .sort((a, b) => rank(a) - rank(b) || (a.line ?? 0) - (b.line ?? 0))
    .map((problem) => ({ ...problem, key: problem.key && mask(problem.key), message: mask(problem.message) }));
}
