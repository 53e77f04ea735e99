import { z } from 'zod';

// The part of Block Kit that the server knows. Like Slack, it refuses a property that it does not.

const string = (most = Number.MAX_SAFE_INTEGER) => z.string().min(1).max(most);
const kind = (type, shape) => z.strictObject({ type: z.literal(type), ...shape });
const oneOf = (...kinds) => z.discriminatedUnion('type', kinds);
const some = (element, most = Number.MAX_SAFE_INTEGER) => z.array(element).min(1).max(most);

const style = z.partialRecord(z.enum(['bold', 'italic', 'strike', 'code']), z.boolean()).optional();
const border = z.literal([0, 1]).optional();
const plainText = (most) => kind('plain_text', { text: string(most), emoji: z.boolean().optional() });
const textObject = oneOf(plainText(3000), kind('mrkdwn', { text: string(3000), verbatim: z.boolean().optional() }));

const text = kind('text', { text: string(), style });
const link = kind('link', { url: z.url().max(3000), text: string().optional(), style });
const inline = oneOf(
  text,
  link,
  kind('user', { user_id: string(), style }),
  kind('channel', { channel_id: string(), style }),
  kind('usergroup', { usergroup_id: string() }),
  kind('broadcast', { range: z.enum(['here', 'channel', 'everyone']) }),
  kind('date', { timestamp: z.int(), format: string(), fallback: string().optional() }),
);
const section = kind('rich_text_section', { elements: some(inline) });
const richText = oneOf(
  section,
  kind('rich_text_quote', { elements: some(inline), border }),
  kind('rich_text_preformatted', { elements: some(oneOf(text, link)), border }),
  kind('rich_text_list', {
    style: z.enum(['bullet', 'ordered']),
    elements: some(section),
    indent: z.int().min(0).max(8).optional(),
    offset: z.int().min(0).optional(),
    border,
  }),
);
const button = kind('button', {
  text: plainText(75),
  action_id: string(255),
  value: string(2000).optional(),
  style: z.enum(['primary', 'danger']).optional(),
});
const distinct = (buttons) => new Set(buttons.map(({ action_id }) => action_id)).size === buttons.length;

const block = (type, shape) => kind(type, { block_id: string(255).optional(), ...shape });
export const Blocks = z.array(
  oneOf(
    block('rich_text', { elements: some(richText) }),
    block('divider', {}),
    block('section', { text: textObject }),
    block('context', { elements: some(textObject, 10) }),
    block('actions', { elements: some(button, 25).refine(distinct, 'action_id is used twice') }),
  ),
);
