import { ErrorCode, McpError, type ReadResourceResult } from '@modelcontextprotocol/sdk/types.js';
import { callBot } from '../client/request.js';

const mimeType = 'application/json';

export const RESOURCES = [
  {
    uri: 'cache_state://global',
    name: 'cache_state_global',
    description:
      'Prompt-cache use in the last 24 hours: hit rate, tokens and estimated saving, in all and for each agent',
    mimeType,
  },
];

export const RESOURCE_TEMPLATES = [
  {
    uriTemplate: 'cache_state://session/{id}',
    name: 'cache_state_session',
    description: 'Prompt-cache use of one agent session, with ttlRemainingMs for Claude',
    mimeType,
  },
  {
    uriTemplate: 'cache_state://prefix/{hash}',
    name: 'cache_state_prefix',
    description: 'Prompt-cache use of the requests whose promptParts had this prefixHash',
    mimeType,
  },
];

// A scheme cannot have an underscore by the URL standard, so a client that insists on that may write a hyphen.
const ADDRESS = /^cache[_-]state:\/\/(global|(?:session|prefix)\/\w[\w.-]*)$/;

export async function readResource(uri: string): Promise<ReadResourceResult> {
  const path = ADDRESS.exec(uri)?.[1];
  if (path === undefined) {
    const known = [...RESOURCES.map((each) => each.uri), ...RESOURCE_TEMPLATES.map((each) => each.uriTemplate)];
    throw new McpError(ErrorCode.InvalidParams, `There is no resource ${uri}. Choose from: ${known.join(', ')}.`);
  }
  return { contents: [{ uri, mimeType, text: JSON.stringify(await callBot(`/api/mcp/cache/${path}`)) }] };
}
