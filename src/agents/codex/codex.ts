import { type Driver, isUuid, type Request } from '../driver.js';
import { talkToCodex } from './conversation.js';
import { mcpServerNames } from './mcp-servers.js';

export const codex: Driver = {
  title: 'Codex CLI',
  npmPackage: '@openai/codex',
  signIn: 'run `codex login` or set CODEX_API_KEY',
  variables: /^(?:OPENAI|CODEX)_/,
  keyVariables: ['CODEX_API_KEY'],
  isSessionId: isUuid,
  async prepare(request) {
    const { session, model, cwd } = request;
    return {
      args: [
        ...['exec', '--json', '--skip-git-repo-check', '-C', cwd, ...set('approval_policy="never"')],
        ...sandboxArgs(request),
        ...(request.permissions === 'read' ? await readOnlyArgs(request) : []),
        ...(model ? [`--model=${model}`] : []),
        ...(session ? ['resume', session.id] : []),
        '-',
      ],
      listen(link) {
        link.send(request.prompt);
        link.endInput();
        return talkToCodex(codex, request, link);
      },
    };
  },
};

function set(...settings: string[]): string[] {
  return settings.flatMap((setting) => ['-c', setting]);
}

/** Only a permission profile can deny reading, and `--sandbox` would switch it off. */
function sandboxArgs({ permissions, guarded }: Request): string[] {
  if (permissions === 'full') return ['--sandbox', 'danger-full-access'];
  const [mode, profile] = permissions === 'read' ? ['read-only', ':read-only'] : ['workspace-write', ':workspace'];
  // The sandbox cannot hide a path inside one that it has hidden already.
  const outermost = guarded.filter((path) => !guarded.some((other) => path.startsWith(`${other}/`)));
  const denials = outermost.map((path) => `${JSON.stringify(path)}="deny"`);
  return set(
    // For versions that know no profiles.
    `sandbox_mode="${mode}"`,
    'default_permissions="errand"',
    `permissions.errand={extends="${profile}",filesystem={${denials.join(',')}}}`,
  );
}

/** Switches off all that runs outside the sandbox. */
async function readOnlyArgs(request: Request): Promise<string[]> {
  const features = set('features.hooks=false', 'features.apps=false', 'features.plugins=false');
  const servers = (await mcpServerNames(request, features)).map((name) => `${JSON.stringify(name)}={enabled=false}`);
  return ['--ignore-rules', ...features, ...set('notify=[]', `mcp_servers={${servers.join(',')}}`)];
}
