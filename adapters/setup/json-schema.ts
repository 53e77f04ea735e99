import { z } from 'zod';
import { settingsSchema } from '../../src/config/schema.js';

/** `errand.yaml` for editors. It knows keys and shapes; whether a value can be read is for the loader to say. */
export function settingsJsonSchema(): object {
  const schema = z.toJSONSchema(settingsSchema, {
    io: 'input',
    target: 'draft-7',
    // Zod drops the examples of a value that is transformed, and editors offer them as completions.
    override({ zodSchema, jsonSchema }) {
      const examples = z.globalRegistry.get(zodSchema)?.examples;
      if (Array.isArray(examples)) jsonSchema.examples = examples;
    },
  });
  return { title: 'errand.yaml', ...schema };
}
