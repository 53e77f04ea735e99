import type { PlatformName } from './platform-names.js';
import { listOf, quote, scalar } from './values.js';

const SLACK_ID = /^[CG](?=.*\d)[A-Z0-9]{2,}$|^[CG][A-Z]{8,10}$/;
const DISCORD_ID = /^\d{15,20}$/;
const DEFAULT_HOME = '#dev';
const EXPECTED = 'Write a channel by name or id, such as "#dev".';

export const USE_CHANNEL_ID =
  "Write the channel's id, not its name. Slack shows it at the foot of the channel's details; " +
  'in Discord, turn on Developer Mode and use "Copy Channel ID".';

/** `#name` or an id, from those or from a bare name, a pasted mention or a link. */
const channel = scalar(EXPECTED, (input, refuse) => {
  const text = input.trim().replace(/^<#(\w+)(?:\|.*)?>$|^https:\/\/\S+\/(\w+)\/?$/, '$1$2');
  if (SLACK_ID.test(text) || DISCORD_ID.test(text)) return text;
  if (/^\d(\.\d+)?e\+?\d+$/i.test(text)) return refuse(`${quote(text)} has lost digits. Copy the id again.`);
  if (!/^#?[^\s#@,"'“”‘’<>[\]]+$/.test(text)) return refuse(`${quote(text)} is not a channel. ${EXPECTED}`);
  return `#${text.replace(/^#/, '').toLowerCase().normalize()}`;
});

export const channels = listOf(channel, 'Write a list of channels, such as ["#app"].');

/** An id goes to the platform whose form it has. Names fill the rest, Slack first; a lone name serves both. */
export const homeChannels = channels.transform((entries, context): Record<PlatformName, string> => {
  const slackIds = entries.filter((entry) => SLACK_ID.test(entry));
  const discordIds = entries.filter((entry) => DISCORD_ID.test(entry));
  const names = entries.filter((entry) => entry.startsWith('#'));
  if (entries.length > 2 || slackIds.length > 1 || discordIds.length > 1) {
    const message = "Each platform has one home channel. Name one, or Slack's and then Discord's.";
    context.issues.push({ code: 'custom', message, input: entries });
  }
  return { slack: slackIds[0] ?? names[0] ?? DEFAULT_HOME, discord: discordIds[0] ?? names.at(-1) ?? DEFAULT_HOME };
});
