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

const ADMINISTRATOR_BIT = 3;

/** The names of those that Errand needs, and that are not among `granted`. */
export function missingPermissions(granted: bigint): string[] {
  const has = (bit: number): boolean => ((granted >> BigInt(bit)) & 1n) === 1n;
  if (has(ADMINISTRATOR_BIT)) return [];
  return Object.entries(PERMISSION_BITS).flatMap(([name, bit]) => (has(bit) ? [] : name));
}

/** The page that adds the bot to a server. */
export function inviteLink(applicationId: string): string {
  const query = new URLSearchParams({
    client_id: applicationId,
    scope: 'bot applications.commands',
    permissions: String(sumOf(PERMISSION_BITS)),
  });
  return `https://discord.com/oauth2/authorize?${query}`;
}
