import { z } from 'zod';
import { REPLY_SCHEMAS, type ReplySchemaName } from './reply-schemas.js';
import type { RouteDescription } from './route.js';

// Of the API, which changes more rarely than the package.
const VERSION = '1';
const PATH_PARAMETER = /:(\w+)/g;
const TEXT = { type: 'string' };

/** OpenAPI 3.1, whose schemas are the JSON Schema that zod writes. */
export function describeApi(routes: RouteDescription[]): object {
  const paths: Record<string, object> = {};
  for (const route of routes) {
    const path = route.path.replace(PATH_PARAMETER, '{$1}');
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Errand', version: VERSION },
    security: [{ token: [] }],
    paths,
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } }, schemas: namedSchemas() },
  };
}

function operationOf(route: RouteDescription): object {
  const { name, summary, open, body, rawBody, replies } = route;
  const responses = Object.entries(replies).map(([status, { description, schema, mediaType }]) => [
    status,
    { description, content: schema ? asJson(referenceTo(schema)) : mediaType && { [mediaType]: {} } },
  ]);
  const failure = { description: 'An error, with its remedy.', content: asJson(referenceTo('Error')) };
  return {
    operationId: name,
    summary,
    ...(open && { security: [] }),
    parameters: parametersOf(route),
    ...(rawBody && { requestBody: { content: asJson({}) } }),
    ...(body && { requestBody: { content: asJson(inputSchema(body)) } }),
    responses: { ...Object.fromEntries(responses), default: failure },
  };
}

function parametersOf({ path, query, headers = {} }: RouteDescription): object[] {
  const { properties = {}, required = [] } = query ? inputSchema(query) : {};
  return [
    ...[...path.matchAll(PATH_PARAMETER)].map(([, name]) => ({ name, in: 'path', required: true, schema: TEXT })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: 'query',
      required: required.includes(name),
      schema,
    })),
    ...Object.entries(headers).map(([name, description]) => ({ name, in: 'header', description, schema: TEXT })),
  ];
}

function inputSchema(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema, ...described } = z.toJSONSchema(schema, { io: 'input' });
  return described;
}

/** Written as input, which leaves the objects open: a client must go on working when a reply gains a field. */
function namedSchemas(): object {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries(REPLY_SCHEMAS)) registry.add(schema, { id });
  const { schemas } = z.toJSONSchema(registry, { io: 'input', uri: (id) => `#/components/schemas/${id}` });
  return Object.fromEntries(Object.entries(schemas).map(([id, { $schema, $id, ...schema }]) => [id, schema]));
}

const referenceTo = (name: ReplySchemaName): object => ({ $ref: `#/components/schemas/${name}` });

const asJson = (schema: object): object => ({ 'application/json': { schema } });
