import { isIP } from 'node:net';
import type { HttpSettings } from '../../../src/config/config.js';
import { Refusal } from '../../../src/errors.js';
import type { HttpContext } from '../route.js';

type Addresses = Pick<HttpSettings, 'host' | 'publicUrl'>;

const urlOf = (text: string | null): URL | null => (text !== null && URL.canParse(text) ? new URL(text) : null);

/** Another site can point a name of its own at this machine, and so become the same origin. It cannot with an address. */
export function requireOwnHost(c: HttpContext, { host, publicUrl }: Addresses): void {
  const name = urlOf(`http://${c.req.header('Host') ?? ''}`)?.hostname ?? '';
  const ownNames = ['localhost', host.toLowerCase(), urlOf(publicUrl)?.hostname];
  if (isIP(name.replace(/^\[|\]$/g, '')) || ownNames.includes(name)) return;
  throw new Refusal(
    'forbidden',
    'The dashboard is not served under this name. Open it by its IP address, or set ERRAND_URL to this address and restart Errand.',
  );
}

/** SameSite alone lets in a page on another port of this host, such as a development server. */
export function requireOwnPage(c: HttpContext, addresses: Addresses): void {
  requireOwnHost(c, addresses);
  const site = c.req.header('Sec-Fetch-Site') ?? 'same-origin';
  const origin = c.req.header('Origin');
  const isOwn =
    origin === undefined || urlOf(origin)?.host === c.req.header('Host') || publicUrlOf(c, addresses) !== null;
  if (site === 'same-origin' && isOwn) return;
  throw new Refusal(
    'forbidden',
    'This request came from another site. If that is a proxy in front of Errand, set ERRAND_URL to its address.',
  );
}

/** The proxy's address, if the page that sent this was opened there. A proxy may rewrite Host, but leaves Origin. */
export function publicUrlOf(c: HttpContext, { publicUrl }: Addresses): URL | null {
  const url = urlOf(publicUrl);
  return url?.origin === c.req.header('Origin') ? url : null;
}
