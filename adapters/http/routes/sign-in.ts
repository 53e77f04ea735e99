import { z } from 'zod';
import { errorReply } from '../errors.js';
import { type RouteGroup, route } from '../route.js';

const PATH = '/api/web/sign-in';

const proof = z.union(
  [z.strictObject({ code: z.string() }), z.strictObject({ token: z.string().trim() })],
  'Give either code or token.',
);

export const signInRoutes: RouteGroup = (api) => [
  route(
    {
      method: 'POST',
      path: PATH,
      name: 'signIn',
      summary: "Sign a browser in, with the start-up link's code or the API token",
      open: true,
      body: proof,
      replies: { 200: { description: 'A cookie, and { key } to send as Errand-Key.', mediaType: 'application/json' } },
    },
    ({ c, body }) => {
      const key = api.signIns.signIn(c, body);
      if (key !== null) return c.json({ key }, 200, { 'Cache-Control': 'no-store' });
      const message =
        'code' in body
          ? 'That link has been used, or is too old. Paste the API token, or restart Errand for a new link.'
          : 'That is not the API token. Copy it again, and paste all of it.';
      return errorReply(api, 'unauthorized', message);
    },
  ),
  route(
    {
      method: 'DELETE',
      path: PATH,
      name: 'signOut',
      summary: 'Sign a browser out',
      replies: { 200: { description: 'The cookie is taken back.', mediaType: 'application/json' } },
    },
    ({ c }) => {
      api.signIns.signOut(c);
      return c.json({});
    },
  ),
];
