import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codeOf, Refusal } from '../../../src/errors.js';
import { errorReply } from '../errors.js';
import type { Api, HttpContext } from '../route.js';
import { requireOwnHost } from './guards.js';

// This module runs from dist, and in tests from its source. The built page is in dist either way.
const FOLDER = fileURLToPath(
  new URL(import.meta.url.endsWith('.ts') ? '../../../dist/web' : '../../../web', import.meta.url),
);

const MEDIA_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
];

const HEADERS = {
  'Content-Security-Policy': POLICY.join('; '),
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

/** The page holds no data, so it needs no sign-in. */
export async function servePage(api: Api, c: HttpContext): Promise<Response> {
  const page = await fileReply(api, c, 'index.html', 'no-cache');
  return page ?? errorReply(api, 'unavailable', 'The dashboard has not been built. Run "npm run build".');
}

/** An asset's name holds a hash of its content, so it can be kept for good. */
export async function serveAsset(api: Api, c: HttpContext): Promise<Response> {
  const name = c.req.param('name') ?? '';
  const isPlain = /^[\w-]{1,100}\.\w{1,5}$/.test(name);
  const asset = isPlain && (await fileReply(api, c, join('assets', name), 'max-age=31536000, immutable'));
  if (!asset) throw new Refusal('not_found', 'The dashboard has no such file. Reload the page.');
  return asset;
}

async function fileReply(api: Api, c: HttpContext, path: string, caching: string): Promise<Response | null> {
  requireOwnHost(c, api.core.config.http);
  const type = MEDIA_TYPES[extname(path)];
  if (type === undefined) return null;
  try {
    const headers = { ...HEADERS, 'Content-Type': type, 'Cache-Control': caching };
    return new Response(await readFile(join(FOLDER, path)), { headers });
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return null;
    throw error;
  }
}
