import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import {
  CallToolRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListToolsRequestSchema,
  ReadResourceRequestSchema,
} from '@modelcontextprotocol/sdk/types.js';
import { codeOf, Refusal } from '../../src/errors.js';
import { agentNames } from '../../src/outside/mcp-parameters.js';
import { ClientError } from '../client/client-error.js';
import { manifest } from '../client/manifest.js';
import { callBot } from '../client/request.js';
import { FACT_TOOLS } from './fact-tools.js';
import { JOB_TOOLS } from './job-tools.js';
import { requestTools } from './request-tools.js';
import { RESOURCE_TEMPLATES, RESOURCES, readResource } from './resources.js';
import { errorResult, type Tool } from './tool.js';

const FIXED_TOOLS = [...JOB_TOOLS, ...FACT_TOOLS];
const LAST_REPLIES_MS = 1_500;
const ASK_FOR_MS = 3_000;

/**
 * Holds no state of its own, so it does not matter which starts first, this or the bot.
 * The handlers are the SDK's low-level ones: the tools depend on the bot, and `URL` rejects the resources' scheme.
 */
export async function serveMcp(): Promise<void> {
  const { server } = new McpServer(
    { name: 'errand', version: manifest.version },
    { capabilities: { tools: { listChanged: true }, resources: {} } },
  );
  let listed: string[] | null = null;

  server.setRequestHandler(ListToolsRequestSchema, async () => {
    listed = (await availableAgents()) ?? (await configuredAgents());
    const tools = [...[...agentNames(listed).keys()].flatMap(requestTools), ...FIXED_TOOLS];
    return { tools: tools.map(({ listing }) => listing) };
  });

  server.setRequestHandler(CallToolRequestSchema, async ({ params }, { signal, sendNotification }) => {
    const progressToken = params._meta?.progressToken;
    let progress = 0;
    const report = async (message: string): Promise<void> => {
      if (progressToken === undefined) return;
      await sendNotification({
        method: 'notifications/progress',
        params: { progressToken, progress: ++progress, message },
      });
    };
    const agents = listed && (await availableAgents());
    if (agents && agents.join() !== listed?.join()) {
      listed = agents;
      await server.sendToolListChanged();
    }
    try {
      return await toolNamed(params.name).run(params.arguments, { signal, report });
    } catch (error) {
      if (error instanceof ClientError || error instanceof Refusal) return errorResult(error.code, error.message);
      throw error;
    }
  });

  server.setRequestHandler(ListResourcesRequestSchema, () => ({ resources: RESOURCES }));
  server.setRequestHandler(ListResourceTemplatesRequestSchema, () => ({ resourceTemplates: RESOURCE_TEMPLATES }));
  server.setRequestHandler(ReadResourceRequestSchema, ({ params }) => readResource(params.uri));
  server.onerror = (error) => console.error(error.message);

  // The client has gone, and a call that still waits for a job has nobody to answer. Short ones get to finish.
  process.stdin.on('end', () => setTimeout(() => process.exit(), LAST_REPLIES_MS).unref());
  process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? 0 : 1));
  await server.connect(new StdioServerTransport());
}

/** The bot judges an agent's name, and says which there are. */
function toolNamed(name: string): Tool {
  const agent = /^(.+)_request(_async)?$/.exec(name)?.[1];
  const tool = (agent ? requestTools(agent) : FIXED_TOOLS).find(({ listing }) => listing.name === name);
  if (tool) return tool;
  throw new Refusal('not_found', `There is no tool ${name}. List the tools to see which there are.`);
}

/** Null if the bot cannot be asked. A call then says why. */
async function availableAgents(): Promise<string[] | null> {
  const signal = AbortSignal.timeout(ASK_FOR_MS);
  try {
    return (await callBot<{ agents: string[] }>('/api/mcp/agents', { signal })).agents;
  } catch (error) {
    if (error instanceof ClientError || signal.aborted) return null;
    throw error;
  }
}

/** Many clients list the tools only once, so every agent that the bot may turn out to have is offered. */
async function configuredAgents(): Promise<string[]> {
  const config = (await import('../client/local-config.js')).localConfig();
  return config ? Object.keys(config.agents) : (await import('../../src/agents/built-in.js')).BUILT_IN_AGENTS;
}
