import type { z } from 'zod';

/** Undefined for text that is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Null for text that is not JSON, or not of this shape. */
export function readAs<Shape>(schema: z.ZodType<Shape>, json: string): Shape | null {
  return schema.safeParse(parseJson(json)).data ?? null;
}
