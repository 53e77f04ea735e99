import { type Driver, isUuid, type Request } from '../driver.js';
import { talkToClaude } from './conversation.js';

const WEB_TOOLS = 'WebFetch,WebSearch';

export const claude: Driver = {
  title: 'Claude Code',
  npmPackage: '@anthropic-ai/claude-code',
  signIn: 'run `claude auth login` or set ANTHROPIC_API_KEY',
  variables: /^(?:ANTHROPIC_|CLAUDE_|DISABLE_(?:AUTOUPDATER|TELEMETRY|ERROR_REPORTING)$)/,
  keyVariables: [
    'ANTHROPIC_API_KEY',
    'ANTHROPIC_AUTH_TOKEN',
    'CLAUDE_CODE_USE_BEDROCK',
    'CLAUDE_CODE_USE_VERTEX',
    'CLAUDE_CODE_USE_FOUNDRY',
  ],
  isSessionId: isUuid,
  prepare: (request) => ({
    args: [
      ...['-p', '--output-format', 'stream-json', '--input-format', 'stream-json', '--verbose'],
      ...permissionArgs(request),
      ...option('--settings', JSON.stringify(settings(request))),
      ...option('--resume', request.session?.id ?? null),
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

function settings({ guarded, permissions }: Request): object {
  // Rules are gitignore patterns, in which a second leading slash means the root of the file system.
  const patterns = guarded.map((path) => `/${path.replace(/[\\*?[\]]/g, '\\$&')}`);
  const deny = patterns.flatMap((path) =>
    ['Read', 'Edit'].flatMap((tool) => [`${tool}(${path})`, `${tool}(${path}/**)`]),
  );
  return permissions === 'read' ? { permissions: { deny }, disableAllHooks: true } : { permissions: { deny } };
}
