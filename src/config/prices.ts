import { z } from 'zod';
import type { Price } from './config.js';
import { rate } from './dollars.js';
import { named, section } from './values.js';

const price = section({
  input: rate.describe('The price of input that is not cached.'),
  output: rate.describe('The price of output.'),
  cache_read: rate.optional().describe('The price of input read from the cache. By default that of input.'),
  cache_write: rate.optional().describe('The price of input written to the cache. By default that of input.'),
}).transform(
  ({ input, output, cache_read = input, cache_write = input }): Price => ({ input, output, cache_read, cache_write }),
);

const model = z.string().regex(/^\w[\w./:@[\]-]*$/, "Write the model's name as the agent reports it, with no spaces.");

export const pricesSchema = named(price, 'my-model: { input: 1.25, output: 10 }', model);
