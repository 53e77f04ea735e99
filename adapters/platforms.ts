import type { Logger } from 'pino';
import type { ChatPlatform } from '../src/chat/platform.js';
import type { Config } from '../src/config/config.js';

/** An SDK is loaded only when it is configured. */
export async function loadPlatforms({ slack, discord }: Config, log: Logger): Promise<ChatPlatform[]> {
  const platforms: ChatPlatform[] = [];
  if (slack) platforms.push((await import('./slack/slack.js')).createSlack(slack, log));
  if (discord) platforms.push((await import('./discord/discord.js')).createDiscord(discord, log));
  return platforms;
}
