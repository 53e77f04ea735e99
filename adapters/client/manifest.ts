import { createRequire } from 'node:module';

export const manifest: { version: string; description: string } = createRequire(import.meta.url)(
  '../../../package.json',
);
