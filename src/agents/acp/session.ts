import {
  type AgentCapabilities,
  type ClientContext,
  type LoadSessionResponse,
  methods,
  PROTOCOL_VERSION,
  type SessionConfigOption,
} from '@agentclientprotocol/sdk/unstable';
import { Refusal } from '../../errors.js';
import type { Request } from '../driver.js';
import type { Profile } from './profiles.js';

const { session: SESSION } = methods.agent;

export interface Session extends LoadSessionResponse {
  sessionId: string;
}

export async function greet(agent: ClientContext, profile: Profile): Promise<AgentCapabilities> {
  const reply = await agent.request(methods.agent.initialize, {
    protocolVersion: PROTOCOL_VERSION,
    clientCapabilities: {},
  });
  if (reply.protocolVersion !== PROTOCOL_VERSION) {
    const problem = `The agent speaks version ${reply.protocolVersion} of ACP, and Errand version ${PROTOCOL_VERSION}.`;
    throw new Refusal('invalid', `${problem} Install a release of it that speaks the same.`);
  }
  const methodId = profile.authMethods?.find((wanted) => reply.authMethods?.some(({ id }) => id === wanted));
  if (methodId) await agent.request(methods.agent.authenticate, { methodId });
  return reply.agentCapabilities ?? {};
}

export function canContinue({ loadSession, sessionCapabilities }: AgentCapabilities): boolean {
  return Boolean(loadSession || sessionCapabilities?.resume);
}

/** Makes, continues or forks the session that the request names. */
export async function openSession(agent: ClientContext, able: AgentCapabilities, request: Request): Promise<Session> {
  const { session, cwd, attached, instructions } = request;
  const { fork, systemPrompt, additionalDirectories } = able.sessionCapabilities ?? {};
  const place = {
    cwd,
    mcpServers: [],
    ...(attached && additionalDirectories && { additionalDirectories: [attached.folder] }),
    ...(systemPrompt && {
      systemPrompt: { mode: 'append' as const, content: [{ type: 'text' as const, text: instructions }] },
    }),
  };
  if (!session) return agent.request(SESSION.new, place);
  if (session.fork && !fork) {
    throw new Refusal('invalid', `${request.agent} cannot fork a session over ACP. Start a new thread instead.`);
  }
  const existing = { ...place, sessionId: session.id };
  // Some agents fork only a session that they have open.
  let loaded: LoadSessionResponse = {};
  if (able.loadSession) loaded = await agent.request(SESSION.load, existing);
  else if (canContinue(able)) loaded = await agent.request(SESSION.resume, existing);
  return session.fork ? agent.request(SESSION.fork, existing) : { ...loaded, sessionId: session.id };
}

/** Sets the mode and the model, and returns the model where that is known. */
export async function configure(
  agent: ClientContext,
  { sessionId, modes, configOptions }: Session,
  profile: Profile,
  { permissions, model, agent: name }: Request,
): Promise<string | null> {
  const [modeOption, modelOption] = ['mode', 'model'].map((category) =>
    configOptions?.find((option) => option.category === category),
  );
  const choose = (option: SessionConfigOption, value: string) =>
    agent.request(SESSION.setConfigOption, { sessionId, configId: option.id, value });

  const offered = modes?.availableModes.map(({ id }) => id) ?? valuesOf(modeOption);
  const modeId = profile.modes[permissions].find((wanted) => offered.includes(wanted));
  if (modeId && modes) await agent.request(SESSION.setMode, { sessionId, modeId });
  else if (modeId && modeOption) await choose(modeOption, modeId);

  if (model === null) return modelOption?.type === 'select' ? modelOption.currentValue : null;
  const models = valuesOf(modelOption);
  if (modelOption && models.includes(model)) await choose(modelOption, model);
  else if (!profile.launchSets.includes('model')) {
    const remedy = models.length > 0 ? `It has: ${models.join(', ')}.` : 'Name the model in its command instead.';
    throw new Refusal('invalid', `${name} does not offer the model ${model}. ${remedy}`);
  }
  return model;
}

function valuesOf(option: SessionConfigOption | undefined): string[] {
  if (option?.type !== 'select') return [];
  return option.options.flatMap((each) => ('group' in each ? each.options : [each])).map(({ value }) => value);
}
