import { isInside, realPath } from '../../config/paths.js';
import { type Driver, isUuid, type Request } from '../driver.js';
import { talkToCodex } from './conversation.js';
import { configMentions, mcpServerNames } from './own-config.js';

export const codex: Driver = {
  title: 'Codex CLI',
  program: 'codex',
  opener: { resume: 'resume', home: 'CODEX_HOME' },
  install: 'npm install -g @openai/codex',
  signIn: 'run `codex login` or set CODEX_API_KEY',
  variables: /^(?:OPENAI|CODEX)_/,
  keyVariables: ['CODEX_API_KEY'],
  workflowFolders: ['.agents/skills', '.codex/skills'],
  overAcp: () => null,
  isSessionId: isUuid,
  async prepare(request) {
    const { session, model, cwd } = request;
    // The setting would replace the person's own.
    const isInBand = configMentions('developer_instructions', request);
    const texts = [request.prompt, ...request.notes, ...(isInBand && !session ? [request.instructions] : [])];
    return {
      args: [
        ...['exec', '--json', '--skip-git-repo-check', '-C', cwd, ...set('approval_policy="never"')],
        ...sandboxArgs(request),
        ...(request.permissions === 'read' ? await readOnlyArgs(request) : []),
        ...(isInBand ? [] : set(`developer_instructions=${JSON.stringify(request.instructions)}`)),
        ...(model ? [`--model=${model}`] : []),
        ...(session ? [session.fork ? 'fork' : 'resume', session.id] : []),
        ...(request.attached?.images ?? []).map(({ path }) => `--image=${path}`),
        '-',
      ],
      listen(link) {
        link.send(texts.join('\n\n'));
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
function sandboxArgs({ permissions, guarded, cwd, stateFolder }: Request): string[] {
  if (permissions === 'full') return ['--sandbox', 'danger-full-access'];
  const [mode, profile] = permissions === 'read' ? ['read-only', ':read-only'] : ['workspace-write', ':workspace'];
  // The narrower rule wins, so the state folder can be denied as a whole around a worktree, if that is writable.
  const [state, own] = [realPath(stateFolder), realPath(cwd)];
  const isNested = permissions === 'edit' && own.startsWith(`${state}/`);
  const denied = isNested ? [state, ...guarded.filter((path) => !isInside(path, state))] : guarded;
  // The sandbox cannot hide a path inside one that it has hidden already.
  const outermost = denied.filter((path) => !denied.some((other) => path.startsWith(`${other}/`)));
  const rule = (path: string, access: string): string => `${JSON.stringify(path)}="${access}"`;
  const rules = outermost.map((path) => rule(path, 'deny'));
  if (isNested) {
    rules.push(rule(own, 'write'));
    rules.push(...guarded.filter((path) => path.startsWith(`${own}/`)).map((path) => rule(path, 'deny')));
  }
  return set(
    // For versions that know no profiles.
    `sandbox_mode="${mode}"`,
    'default_permissions="errand"',
    `permissions.errand={extends="${profile}",filesystem={${rules.join(',')}}}`,
  );
}

/** Switches off all that runs outside the sandbox. */
async function readOnlyArgs(request: Request): Promise<string[]> {
  const features = set('features.hooks=false', 'features.apps=false', 'features.plugins=false');
  const servers = (await mcpServerNames(request, features)).map((name) => `${JSON.stringify(name)}={enabled=false}`);
  return ['--ignore-rules', ...features, ...set('notify=[]', `mcp_servers={${servers.join(',')}}`)];
}
