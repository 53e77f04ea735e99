import { FIND_USER_ID, people } from '../../src/config/people.js';
import { ConfigError } from '../../src/config/problems.js';
import { inviteLink } from '../discord/invite.js';
import type { Finding } from '../shared/finding.js';
import { manifestLink } from '../slack/manifest.js';
import { type Dialogue, tell } from './dialogue.js';
import { readValues, type Values, valueFault } from './given.js';

const DISCORD_PORTAL = 'https://discord.com/developers/applications';
const SLACK_STEPS = `Open this link, choose your workspace and create the app. Then:
1. Under Basic Information, generate an App-Level Token with the scope connections:write.
2. Under OAuth & Permissions, install the app, which gives the Bot User OAuth Token.`;
const DISCORD_STEPS = `Open this link and choose New Application. Then, under Bot:
1. Turn on Message Content Intent, and save.
2. Choose Reset Token, and copy the token.`;

const TOKENS = ['SLACK_APP_TOKEN', 'SLACK_BOT_TOKEN', 'DISCORD_TOKEN'];
const ASKED = [...TOKENS, 'ERRAND_ADMINS', 'ERRAND_ALLOW', 'ERRAND_CHANNEL'];
const ID = /^(\*|[UWS][A-Z0-9]{2,}|\d{15,20})$/;

interface Interview {
  dialogue: Dialogue;
  given: Values;
  /** The given values that are not asked for, as the bot reads them. */
  fixed: ReturnType<typeof readValues>['variables'];
  /** Whether the platforms may be called. */
  online: boolean;
}

interface Connected {
  tokens: Values;
  /** Who made the app, where the platform says. */
  owner?: string;
  checkChannel?(channels: Record<'slack' | 'discord', string>): Promise<Finding>;
}

/** The variables for `.env`. */
export async function askChat(dialogue: Dialogue, given: Values, online: boolean): Promise<Values> {
  const others = Object.fromEntries(Object.entries(given).filter(([name]) => !ASKED.includes(name)));
  const { variables: fixed, problems } = readValues(others);
  if (problems.length > 0) throw new ConfigError(problems);
  const interview = { dialogue, given, fixed, online };

  const named = [(given.SLACK_BOT_TOKEN ?? given.SLACK_APP_TOKEN) ? 'Slack' : [], given.DISCORD_TOKEN ? 'Discord' : []];
  const question = 'Where should Errand work? With neither, it is a chat in your terminal.';
  const chosen = named.flat().length > 0 ? named.flat() : await dialogue.chooseMany(question, ['Slack', 'Discord']);
  const connected = [
    chosen.includes('Slack') ? await connectSlack(interview) : null,
    chosen.includes('Discord') ? await connectDiscord(interview) : null,
  ].flatMap((platform) => platform ?? []);
  if (connected.length === 0) {
    dialogue.link('To add Slack later, create its app with this link:', manifestLink(fixed.SLACK_COMMAND));
    dialogue.link(
      'To add Discord, create an application here. errand doctor then prints its invite link.',
      DISCORD_PORTAL,
    );
  }

  const access = await askAccess(interview, connected);
  const { ERRAND_CHANNEL: channels } = readValues(access).variables;
  for (const { checkChannel } of connected) if (checkChannel) tell(dialogue, await checkChannel(channels));
  return Object.assign(others, access, ...connected.map(({ tokens }) => tokens));
}

async function connectSlack(interview: Interview): Promise<Connected | null> {
  const { dialogue, given, fixed, online } = interview;
  if (!given.SLACK_BOT_TOKEN || !given.SLACK_APP_TOKEN) dialogue.guide(SLACK_STEPS, manifestLink(fixed.SLACK_COMMAND));
  const slack = await import('../slack/check.js');
  const server = { apiUrl: fixed.SLACK_API_URL ?? null };
  const app = await askToken(interview, 'SLACK_APP_TOKEN', 'App-Level Token (xapp-…)', async (token) => [
    await slack.checkAppToken(token, server),
  ]);
  const checkBot = (token: string) => slack.checkBotToken(token, server);
  const bot = app && (await askToken(interview, 'SLACK_BOT_TOKEN', 'Bot User OAuth Token (xoxb-…)', checkBot));
  if (!bot) return null;
  return {
    tokens: { SLACK_APP_TOKEN: app, SLACK_BOT_TOKEN: bot },
    checkChannel: online ? (channels) => slack.checkChannel(bot, server, channels.slack) : undefined,
  };
}

async function connectDiscord(interview: Interview): Promise<Connected | null> {
  const { dialogue, given, fixed } = interview;
  if (!given.DISCORD_TOKEN) dialogue.guide(DISCORD_STEPS, DISCORD_PORTAL);
  const discord = await import('../discord/check.js');
  const settingsWith = (written: string) => ({
    token: readValues({ DISCORD_TOKEN: written }).variables.DISCORD_TOKEN ?? '',
    apiUrl: fixed.DISCORD_API_URL ?? null,
  });
  const last: { check?: Awaited<ReturnType<typeof discord.checkToken>> } = {};
  const token = await askToken(interview, 'DISCORD_TOKEN', 'Discord bot token', async (written) => {
    last.check = await discord.checkToken(settingsWith(written));
    return last.check.findings;
  });
  if (!token) return null;
  const tokens = { DISCORD_TOKEN: token };
  const application = last.check?.application;
  if (!application) return { tokens };
  dialogue.link('Add the bot to your Discord server with this link:', inviteLink(application.id));
  return {
    tokens,
    owner: application.owner ?? undefined,
    checkChannel: (channels) => discord.checkChannel(settingsWith(token), application.id, channels.discord),
  };
}

/** Empty if it was skipped. `check` gives its verdict on the token first; what follows can be mended later. */
function askToken(
  { dialogue, given, online }: Interview,
  name: string,
  title: string,
  check: (token: string) => Promise<[Finding, ...Finding[]]>,
): Promise<string> {
  return dialogue.ask({
    message: `Paste the ${title}, or press Enter to skip`,
    flag: name,
    given: given[name],
    secret: true,
    async fault(token) {
      if (token === '') return `Slack needs both tokens. Give the ${title} too.`;
      const malformed = valueFault(name, token);
      if (malformed || !online) return malformed;
      const findings = await check(token);
      const [{ status, message, fix }] = findings;
      if (status === 'failed') return `${message} ${fix}`;
      for (const finding of findings) tell(dialogue, finding);
      return null;
    },
  });
}

async function askAccess({ dialogue, given }: Interview, connected: Connected[]): Promise<Values> {
  // With no platform there is nobody to ask about, but what was given is still checked and kept.
  const unlessAsked = connected.length > 0 ? undefined : '';
  const owner = connected.find((platform) => platform.owner)?.owner;
  const yours = owner ? ` The Discord application's owner is ${owner}.` : '';
  return {
    ERRAND_ADMINS: await dialogue.ask({
      hint: `Only those whose ids you give next may use the bot. ${FIND_USER_ID}${yours}`,
      message: 'Who are the admins? Your own id, and any others, with commas between',
      flag: '--admins',
      given: given.ERRAND_ADMINS ?? unlessAsked,
      fault: idsFault,
    }),
    ERRAND_ALLOW: await dialogue.ask({
      message: 'Who else? User, group or role ids, * for everyone, or Enter for nobody',
      flag: '--allow',
      given: given.ERRAND_ALLOW ?? unlessAsked,
      fault: idsFault,
    }),
    ERRAND_CHANNEL: await dialogue.ask({
      message: 'Which channel is its home, for notices and jobs begun outside chat?',
      flag: '--channel',
      given: given.ERRAND_CHANNEL ?? unlessAsked,
      usual: '#dev',
      fault: (channel) => valueFault('ERRAND_CHANNEL', channel),
    }),
  };
}

function idsFault(answer: string): string | null {
  const ids = people.safeParse(answer).data;
  return ids?.every((id) => ID.test(id)) ? null : `Give ids, since a name matches nobody. ${FIND_USER_ID}`;
}
