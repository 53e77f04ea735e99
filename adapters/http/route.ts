import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import type { z } from 'zod';
import type { Bot } from '../../src/bot.js';
import { readInput } from '../../src/outside/input.js';
import type { SignIns } from './dashboard/sign-ins.js';
import type { GroupCommit } from './group-commit.js';
import { readJson, readQuery } from './read-request.js';
import type { ReplySchemaName } from './reply-schemas.js';

export type HttpContext = Context<{ Bindings: HttpBindings }>;

/** What the routes work on. */
export interface Api extends Pick<Bot, 'core' | 'connections'> {
  /** Aborted when the server stops. Whatever holds a response open ends on it. */
  stopping: AbortSignal;
  signIns: SignIns;
  commit: GroupCommit;
  hasToken(c: HttpContext): boolean;
  /** A JSON response with the known secrets masked. */
  json(value: unknown, status?: number, headers?: Record<string, string>): Response;
}

/** The same description serves the router, the validation and the OpenAPI document, so they cannot drift apart. */
export interface RouteDescription<Body = unknown, Query = unknown> {
  method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  /** As hono writes it: `/api/jobs/:id`. */
  path: string;
  /** Its `operationId`. */
  name: string;
  summary: string;
  /** Needs no token. */
  open?: boolean;
  body?: z.ZodType<Body>;
  /** It takes a body of any shape, and reads that itself. */
  rawBody?: boolean;
  query?: z.ZodType<Query>;
  /** The request headers that it reads, and what for. */
  headers?: Record<string, string>;
  /** By status, without the errors. Schemas are named, so that they are built only for the document. */
  replies: Record<number, { description: string; schema?: ReplySchemaName; mediaType?: string }>;
}

export interface Route extends RouteDescription {
  handle(c: HttpContext): Promise<Response>;
}

export type RouteGroup = (api: Api) => Route[];

/** A handler gets its input parsed, and refuses by throwing a `Refusal`. */
export function route<Body = undefined, Query = undefined>(
  description: RouteDescription<Body, Query>,
  handler: (input: { body: Body; query: Query; c: HttpContext }) => Response | Promise<Response>,
): Route {
  return {
    ...description,
    async handle(c) {
      const query = description.query && readInput(description.query, readQuery(c));
      const body = description.body && readInput(description.body, await readJson(c));
      return handler({ body: body as Body, query: query as Query, c });
    },
  };
}
