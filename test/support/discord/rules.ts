// What Discord accepts, written from its documentation and sharing nothing with the adapter.
import { z } from 'zod';
import { ApiError, invalid } from './world.js';

// Counted in UTF-16 code units, the stricter reading of Discord's limits.
const text = (min, max) => z.string().refine(({ length }) => length >= min && length <= max, `${min} to ${max} long`);
const isUnique = (values) => new Set(values).size === values.length;
const snowflake = z.string().regex(/^\d{17,20}$/);

const textInput = z.strictObject({
  type: z.literal(4),
  custom_id: text(1, 100),
  style: z.literal([1, 2]),
  max_length: z.int().min(1).max(4000).optional(),
  required: z.boolean().optional(),
  value: text(1, 4000).optional(),
  placeholder: text(1, 100).optional(),
});

export const formBody = z.object({
  custom_id: text(1, 100),
  title: text(1, 45),
  components: z
    .array(z.object({ type: z.literal(18), label: text(1, 45), component: textInput }))
    .min(1)
    .max(5),
});

const button = z.object({
  type: z.literal(2),
  style: z.int().min(1).max(4),
  label: text(1, 80),
  custom_id: text(1, 100),
});
const rows = z
  .array(z.object({ type: z.literal(1), components: z.array(button).min(1).max(5) }))
  .max(5)
  .refine((all) => isUnique(all.flatMap((row) => row.components.map((each) => each.custom_id))), 'repeated custom_id');

export const messageBody = z.object({
  content: text(0, 2000)
    .refine((content) => content.isWellFormed(), 'lone surrogate')
    .optional(),
  components: rows.optional(),
  allowed_mentions: z
    .object({
      parse: z.array(z.enum(['users', 'roles', 'everyone'])).default([]),
      users: z.array(snowflake).max(100).default([]),
      roles: z.array(snowflake).max(100).default([]),
    })
    .optional(),
  flags: z.int().optional(),
  nonce: text(1, 25).optional(),
  enforce_nonce: z.boolean().optional(),
});

export const threadBody = z.object({
  name: text(1, 100).refine((name) => name.trim() !== '', 'blank'),
  message: messageBody.optional(),
  applied_tags: z.array(snowflake).default([]),
});

export const choicesBody = z.object({
  choices: z.array(z.object({ name: text(1, 100), value: text(1, 100) })).max(25),
});

const named = { name: z.string().regex(/^[-_\p{Ll}\p{N}]{1,32}$/u), description: text(1, 100) };
const listOf = (item) =>
  z
    .array(item)
    .max(25)
    .refine((items) => isUnique(items.map(({ name }) => name)), 'repeated name')
    .refine(
      (items) => items.every((each, at) => !each.required || at === 0 || items[at - 1].required),
      'required first',
    )
    .default([]);
const field = z.object({
  ...named,
  type: z.int().min(3).max(11),
  required: z.boolean().default(false),
  autocomplete: z.boolean().default(false),
});
const sizeOf = ({ name, description, options = [] }) =>
  options.reduce((size, option) => size + sizeOf(option), name.length + description.length);

export const commandsBody = z
  .array(
    z
      .object({
        ...named,
        contexts: z.array(z.int()).default([0, 1]),
        options: listOf(z.object({ ...named, type: z.literal(1), options: listOf(field) })),
      })
      .refine((command) => sizeOf(command) <= 8000, 'over 8,000 characters'),
  )
  .max(100);

export function check(schema, body) {
  const result = schema.safeParse(body);
  if (!result.success) throw invalid(z.prettifyError(result.error));
  return result.data;
}

/** Writes a checked body into a new or an existing message. Fields that it leaves out stay as they were. */
export function applyBody(message, body, files = []) {
  if (files.some(({ size }) => size > 10 * 2 ** 20)) throw new ApiError(413, 40005, 'Request entity too large');
  const content = body.content?.trim() ?? message.content ?? '';
  const components = body.components ?? message.components ?? [];
  const attached = [...(message.files ?? []), ...files];
  if (!content && components.length + attached.length === 0) {
    throw new ApiError(400, 50006, 'Cannot send an empty message', true);
  }
  return Object.assign(message, {
    content,
    components,
    files: attached,
    flags: body.flags ?? message.flags ?? 0,
    versions: [...(message.versions ?? []), content],
    pinged: [...(message.pinged ?? []), ...pingedBy(content, body.allowed_mentions)],
  });
}

/** Escaping and code do not stop a ping here: only `allowed_mentions` can be relied on. */
function pingedBy(content, allowed = { parse: ['users', 'roles', 'everyone'], users: [], roles: [] }) {
  const ids = (pattern, kind) =>
    [...content.matchAll(pattern)]
      .map(([, id]) => id)
      .filter((id) => allowed.parse.includes(kind) || allowed[kind].includes(id));
  const everyone = allowed.parse.includes('everyone') && /@(everyone|here)/.test(content) ? ['everyone'] : [];
  return [...ids(/<@!?(\d+)>/g, 'users'), ...ids(/<@&(\d+)>/g, 'roles'), ...everyone];
}
