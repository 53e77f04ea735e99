import type { Permissions } from '../../config/config.js';
import type { Launch, Product, Request } from '../driver.js';
import { GEMINI_CLI, geminiLaunch, unreadInstructions } from '../gemini/launch.js';
import { followSavedTokens } from '../gemini/saved-chat.js';
import type { Split } from '../tokens.js';

/** What the protocol leaves open about one agent. */
export interface Profile extends Product {
  launch(request: Request): Omit<Launch, 'listen'>;
  /** What `launch` sees to, so that the protocol need not. */
  launchSets: ('model' | 'instructions')[];
  /** The first that the agent has is chosen. They are those in which it asks, so that the level decides each call. */
  modes: Record<Permissions, string[]>;
  /** The ways of signing in that need no person, best first. */
  authMethods?: string[];
  /** Its token counts are the session's, not the turn's. */
  hasRunningTotals?: boolean;
  /** What a new session must be told that the agent would otherwise read for itself. */
  openingNotes?(request: Request): string[];
  /** A better source of tokens than its replies. */
  followTokens?(request: Request, sessionId: string, since: number): () => Split | null;
}

const ASKING = ['ask', 'default'];

export const ANY_AGENT: Omit<Profile, 'title'> = {
  program: null,
  opener: null,
  install: null,
  signIn: 'sign in to it, or name its key under its env in errand.yaml',
  variables: null,
  keyVariables: [],
  workflowFolders: ['.agents/skills'],
  launch: () => ({ args: [] }),
  launchSets: [],
  // Some agents mean by `ask` that they only answer questions.
  modes: { read: ['read-only', ...ASKING], edit: ['default'], full: [] },
};

export const GEMINI: Profile = {
  ...GEMINI_CLI,
  launch(request) {
    // No --skip-trust: opening a session may read the settings again, and would then load the project's hooks.
    const { args, env } = geminiLaunch(request);
    const protocol = request.command.includes('--acp') ? [] : ['--acp'];
    // Over ACP its other modes write files without consulting the policy.
    return { args: [...protocol, '--approval-mode', 'default', ...args], env };
  },
  launchSets: ['model', 'instructions'],
  modes: { read: [], edit: [], full: [] },
  openingNotes: unreadInstructions,
  followTokens: followSavedTokens,
};

const GROK_SANDBOXES = { read: 'read-only', edit: 'workspace', full: null };

export const GROK: Profile = {
  title: 'Grok Build',
  program: 'grok',
  opener: { resume: '--resume', home: 'GROK_HOME' },
  install: 'npm install -g @xai-official/grok',
  signIn: 'run `grok login` or set XAI_API_KEY',
  variables: /^(?:XAI|GROK)_/,
  keyVariables: ['XAI_API_KEY'],
  workflowFolders: ['.grok/skills', '.agents/skills', '.claude/skills'],
  launch({ command, permissions, model, env }) {
    // A profile of the person's own may be stricter than `workspace`, but cannot be known to be read-only.
    const sandbox = (permissions === 'edit' && env.GROK_SANDBOX) || GROK_SANDBOXES[permissions];
    return {
      args: command.includes('stdio') ? [] : ['agent', 'stdio'],
      env: {
        GROK_DISABLE_AUTOUPDATER: '1',
        ...(sandbox && { GROK_SANDBOX: sandbox }),
        ...(model && { GROK_DEFAULT_MODEL: model }),
      },
    };
  },
  launchSets: ['model'],
  modes: { read: ASKING, edit: ASKING, full: ASKING },
  authMethods: ['xai.api_key', 'cached_token'],
};

export const VIBE: Profile = {
  title: 'Mistral Vibe',
  program: 'vibe-acp',
  opener: { resume: '--resume', home: 'VIBE_HOME' },
  install: 'uv tool install --upgrade mistral-vibe',
  signIn: 'run `vibe --setup` or set MISTRAL_API_KEY',
  variables: /^(?:MISTRAL|VIBE)_/,
  keyVariables: ['MISTRAL_API_KEY'],
  workflowFolders: ['.vibe/skills', '.agents/skills'],
  launch: ({ model }) => ({ args: [], env: model ? { VIBE_ACTIVE_MODEL: model } : undefined }),
  launchSets: ['model'],
  modes: { read: ASKING, edit: ASKING, full: ASKING },
  hasRunningTotals: true,
};
