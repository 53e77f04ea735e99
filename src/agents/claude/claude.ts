import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Driver, isUuid, type Request } from '../driver.js';
import { talkToClaude } from './conversation.js';

const WEB_TOOLS = 'WebFetch,WebSearch';
const LONGEST_ARGUMENT = 100_000;

export const claude: Driver = {
  title: 'Claude Code',
  program: 'claude',
  opener: { resume: '--resume', home: 'CLAUDE_CONFIG_DIR' },
  install: 'npm install -g @anthropic-ai/claude-code',
  signIn: 'run `claude auth login` or set ANTHROPIC_API_KEY',
  variables: /^(?:ANTHROPIC_|CLAUDE_|DISABLE_(?:AUTOUPDATER|TELEMETRY|ERROR_REPORTING)$)/,
  keyVariables: [
    'ANTHROPIC_API_KEY',
    'ANTHROPIC_AUTH_TOKEN',
    'CLAUDE_CODE_USE_BEDROCK',
    'CLAUDE_CODE_USE_VERTEX',
    'CLAUDE_CODE_USE_FOUNDRY',
  ],
  workflowFolders: ['.claude/skills', '.claude/commands'],
  overAcp: () => null,
  isSessionId: isUuid,
  prepare: (request) => ({
    args: [
      ...['-p', '--output-format', 'stream-json', '--input-format', 'stream-json', '--verbose'],
      ...permissionArgs(request),
      // Being able to ask brings plan mode with it, which would put the job at another level.
      ...(request.canAsk
        ? ['--permission-prompt-tool', 'stdio', '--disallowedTools', 'EnterPlanMode,ExitPlanMode']
        : []),
      ...option('--add-dir', request.attached?.folder ?? null),
      ...option('--settings', settingsArgument(request)),
      ...option('--append-system-prompt', request.instructions),
      ...option('--resume', request.session?.id ?? null),
      ...(request.session?.fork ? ['--fork-session'] : []),
      ...option('--model', request.model),
      ...option('--max-turns', request.maxTurns),
      ...option('--max-budget-usd', request.budgetUsd),
    ],
    // With the project's settings goes its CLAUDE.md, which this and --add-dir bring back.
    env: request.permissions === 'read' ? { CLAUDE_CODE_ADDITIONAL_DIRECTORIES_CLAUDE_MD: '1' } : undefined,
    listen: (link) => talkToClaude(claude, request, link),
  }),
};

function option(name: string, value: string | number | null): string[] {
  return value === null ? [] : [name, String(value)];
}

function permissionArgs({ permissions, cwd }: Request): string[] {
  if (permissions === 'read') {
    // Bash is left out, since a person's own allow rules would let it write. A project's settings can run programs.
    const tools = ['--tools', `Read,Grep,Glob,${WEB_TOOLS}`, '--allowedTools', WEB_TOOLS];
    const sources = ['--setting-sources', 'user', '--strict-mcp-config', '--add-dir', cwd];
    return ['--permission-mode', 'dontAsk', ...tools, ...sources];
  }
  if (permissions === 'edit') return ['--permission-mode', 'acceptEdits', '--allowedTools', WEB_TOOLS];
  // Claude Code refuses to bypass its checks for root, but lets the tools be allowed one by one.
  if (process.getuid?.() !== 0) return ['--permission-mode', 'bypassPermissions'];
  const tools = `Bash,Read,Edit,Write,NotebookEdit,Monitor,Skill,Workflow,${WEB_TOOLS}`;
  return ['--permission-mode', 'acceptEdits', '--allowedTools', tools];
}

/** With some hundreds of worktrees to deny, the rules no longer fit in an argument. */
function settingsArgument(request: Request): string {
  const json = JSON.stringify(settings(request));
  if (Buffer.byteLength(json) <= LONGEST_ARGUMENT) return json;
  const file = join(request.scratch(), 'settings.json');
  writeFileSync(file, json);
  return file;
}

function settings({ guarded, permissions }: Request): object {
  // Rules are gitignore patterns, in which a second leading slash means the root of the file system.
  const patterns = guarded.map((path) => `/${path.replace(/[\\*?[\]]/g, '\\$&')}`);
  const deny = patterns.flatMap((path) =>
    ['Read', 'Edit'].flatMap((tool) => [`${tool}(${path})`, `${tool}(${path}/**)`]),
  );
  return permissions === 'read' ? { permissions: { deny }, disableAllHooks: true } : { permissions: { deny } };
}
