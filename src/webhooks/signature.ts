import { createHmac } from 'node:crypto';

/** The value of `X-Hub-Signature-256`, as GitHub writes it. */
export const signatureOf = (secret: string, body: string | Uint8Array): string =>
  `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
