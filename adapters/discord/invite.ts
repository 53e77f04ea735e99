// What Errand asks of Discord. Written as numbers, so that printing a link does not load the SDK.

const INTENT_BITS = { Guilds: 0, GuildMessages: 9, DirectMessages: 12, MessageContent: 15 };

const PERMISSION_BITS = {
  'View Channels': 10,
  'Send Messages': 11,
  'Attach Files': 15,
  'Read Message History': 16,
  'Create Public Threads': 35,
  'Send Messages in Threads': 38,
};

const sumOf = (bits: Record<string, number>): number => Object.values(bits).reduce((sum, bit) => sum + 2 ** bit, 0);

export const INTENTS = sumOf(INTENT_BITS);

/** As Discord's settings name them. */
export const PERMISSION_NAMES = Object.keys(PERMISSION_BITS);

/** The page that adds the bot to a server. */
export function inviteLink(applicationId: string): string {
  const query = new URLSearchParams({
    client_id: applicationId,
    scope: 'bot applications.commands',
    permissions: String(sumOf(PERMISSION_BITS)),
  });
  return `https://discord.com/oauth2/authorize?${query}`;
}
