// The parts of Discord's objects that Errand reads. Parsing drops the rest, which keeps the caches small.
import { z } from 'zod';

export const ignored = z.unknown();
export const identified = z.object({ id: z.string() });

export const userPayload = identified.extend({
  username: z.string(),
  global_name: z.string().nullish(),
  bot: z.boolean().optional(),
});
export type User = z.infer<typeof userPayload>;

const membership = z.object({ roles: z.array(z.string()), nick: z.string().nullish() });
export type Membership = z.infer<typeof membership>;
export const memberPayload = membership.extend({ user: userPayload });

export const rolePayload = identified.extend({
  permissions: z.coerce.bigint(),
  tags: z.object({ bot_id: z.string().optional() }).optional(),
});
export type Role = z.infer<typeof rolePayload>;

export const channelPayload = identified.extend({
  type: z.number(),
  name: z.string().nullish(),
  guild_id: z.string().optional(),
  parent_id: z.string().nullish(),
  flags: z.number().default(0),
  permission_overwrites: z.array(identified.extend({ allow: z.coerce.bigint(), deny: z.coerce.bigint() })).default([]),
  available_tags: z.array(identified.extend({ moderated: z.boolean() })).optional(),
});
export type Channel = z.infer<typeof channelPayload>;

export const guildPayload = identified.extend({
  unavailable: z.boolean().optional(),
  roles: z.array(rolePayload).default([]),
  channels: z.array(channelPayload).default([]),
  threads: z.array(channelPayload).default([]),
});

const attachment = z
  .object({ id: z.string(), size: z.number(), url: z.string() })
  .partial()
  .extend({ filename: z.string() });

const embed = z.object({
  title: z.string().nullish(),
  url: z.string().nullish(),
  description: z.string().nullish(),
  fields: z.array(z.object({ name: z.string(), value: z.string() })).default([]),
  footer: z.object({ text: z.string() }).nullish(),
});

export const messagePayload = identified.extend({
  type: z.number(),
  channel_id: z.string(),
  guild_id: z.string().optional(),
  author: userPayload,
  member: membership.optional(),
  webhook_id: z.string().optional(),
  content: z.string(),
  nonce: z.union([z.string(), z.number()]).nullish(),
  mentions: z.array(userPayload).default([]),
  message_reference: z.object({ message_id: z.string().optional() }).nullish(),
  attachments: z.array(attachment).default([]),
  embeds: z.array(embed).default([]),
  components: z
    .array(z.object({ components: z.array(z.object({ custom_id: z.string().optional() })).default([]) }))
    .default([]),
});
export type ChatMessage = z.infer<typeof messagePayload>;

const filledOption = z.object({ name: z.string(), value: z.coerce.string(), focused: z.boolean().optional() });
const filledSubcommand = z.object({ name: z.string(), options: z.array(filledOption).default([]) });
export type FilledSubcommand = z.infer<typeof filledSubcommand>;

const filledField = z.object({
  component: z.object({ custom_id: z.string(), value: z.string().nullish() }).optional(),
});

export const interactionPayload = identified.extend({
  type: z.number(),
  application_id: z.string(),
  token: z.string(),
  guild_id: z.string().optional(),
  channel: channelPayload,
  member: memberPayload.optional(),
  user: userPayload.optional(),
  message: identified.extend({ flags: z.number().default(0) }).optional(),
  data: z.object({
    custom_id: z.string().optional(),
    options: z.array(filledSubcommand).default([]),
    components: z.array(filledField).default([]),
  }),
});
export type Interaction = z.infer<typeof interactionPayload>;

export const readyPayload = z.object({ user: userPayload, application: identified });

export const gatewayPayload = z.object({
  url: z.url({ protocol: /^wss?$/ }),
  shards: z.number(),
  session_start_limit: z.object({
    total: z.number(),
    remaining: z.number(),
    reset_after: z.number(),
    max_concurrency: z.number(),
  }),
});
export type GatewayInfo = z.infer<typeof gatewayPayload>;
