// Checks by the REST API alone. The gateway is left out, since each session spends from the bot's daily budget.
import { ApplicationFlags, PermissionFlagsBits, Routes } from 'discord-api-types/v10';
import { pino } from 'pino';
import { z } from 'zod';
import { DeliveryError } from '../../src/chat/platform.js';
import type { DiscordSettings } from '../../src/config/config.js';
import { type Finding, failed, faultAndFix, ok } from '../shared/finding.js';
import { type Api, createApi } from './api.js';
import { createDirectory, type Directory } from './directory.js';
import { inviteLink, missingPermissions } from './invite.js';
import { createLookUps } from './look-ups.js';
import { type Channel, identified } from './payloads.js';

const applicationPayload = identified.extend({
  name: z.string(),
  flags: z.number().default(0),
  interactions_endpoint_url: z.string().nullish(),
  owner: identified.nullish(),
  team: z.object({ owner_user_id: z.string() }).nullish(),
});
type Application = z.infer<typeof applicationPayload>;

/** The second is the portal's switch, and the first what a large bot is granted in its place. */
const MESSAGE_CONTENT = ApplicationFlags.GatewayMessageContent | ApplicationFlags.GatewayMessageContentLimited;

const RESET_TOKEN =
  'At https://discord.com/developers/applications open the app, choose Bot, then Reset Token, and use the new token. ' +
  'The client secret and the public key are not the token.';
const TRY_AGAIN = 'Check the network, and DISCORD_API_URL if it is set, and try again.';

interface TokenCheck {
  /** The token, and then the application's settings if it is good. */
  findings: [Finding, ...Finding[]];
  application: { id: string; owner: string | null } | null;
}

export async function checkDiscord(settings: DiscordSettings, homeChannel: string): Promise<Finding[]> {
  const { findings, application } = await checkToken(settings);
  return application ? [...findings, await checkChannel(settings, application.id, homeChannel)] : findings;
}

export async function checkToken(settings: DiscordSettings): Promise<TokenCheck> {
  const api = createApi(settings);
  try {
    const found = await api.get(Routes.currentApplication(), applicationPayload);
    return {
      findings: [ok('discord.token', `Discord accepts the token, for the application ${found.name}`), ...judge(found)],
      // The `owner` of a team's application is no person.
      application: { id: found.id, owner: found.team?.owner_user_id ?? found.owner?.id ?? null },
    };
  } catch (error) {
    return { findings: [failure('discord.token', error, api)], application: null };
  }
}

function judge({ id, flags, interactions_endpoint_url: endpoint }: Application): Finding[] {
  const page = `https://discord.com/developers/applications/${id}`;
  const intent =
    flags & MESSAGE_CONTENT
      ? ok('discord.intent', 'The Message Content intent is on')
      : failed(
          'discord.intent',
          'The Message Content intent is off, so Discord will not let the bot connect.',
          `Turn on Message Content Intent at ${page}/bot`,
        );
  if (!endpoint) return [intent];
  const diverted = 'The application has an Interactions Endpoint URL, so commands and clicks never reach Errand.';
  return [intent, failed('discord.interactions', diverted, `Clear it at ${page}/information`)];
}

export async function checkChannel(settings: DiscordSettings, applicationId: string, name: string): Promise<Finding> {
  const check = 'discord.channel';
  const api = createApi(settings);
  const directory = createDirectory(api);
  const invite = inviteLink(applicationId);
  try {
    if ((await directory.guildIds()).length === 0) {
      return failed(check, 'The bot is in no Discord server.', `Add it to one that has ${name}: ${invite}`);
    }
    const id = await createLookUps(api, directory, pino({ level: 'silent' })).resolve(name);
    const missing = missingPermissions(await permissionsIn(await directory.channel(id), directory));
    if (missing.length === 0) return ok(check, `The bot has every permission in ${name} in Discord`);
    const fix = "Give each to the bot's role under the channel's Permissions.";
    return failed(check, `In ${name} in Discord the bot lacks ${missing.join(', ')}.`, fix);
  } catch (error) {
    return failure(check, error, api);
  }
}

/** Discord's order: the roles' own permissions, then the channel's overwrites for everyone, for roles and for the bot. */
async function permissionsIn({ guild_id: guild, permission_overwrites }: Channel, directory: Directory) {
  if (!guild) return PermissionFlagsBits.Administrator;
  const bot = await directory.botId();
  const held = (await directory.membership(guild, bot))?.roles ?? [];
  const union = (sets: bigint[]): bigint => sets.reduce((all, set) => all | set, 0n);
  // The @everyone role has the id of its server.
  const roles = (await directory.roles(guild)).filter(({ id }) => id === guild || held.includes(id));
  const base = union(roles.map(({ permissions }) => permissions));
  if (base & PermissionFlagsBits.Administrator) return base;
  return [[guild], held, [bot]].reduce((granted, ids) => {
    const layer = permission_overwrites.filter(({ id }) => ids.includes(id));
    return (granted & ~union(layer.map(({ deny }) => deny))) | union(layer.map(({ allow }) => allow));
  }, base);
}

function failure(check: string, error: unknown, api: Api): Finding {
  if (!(error instanceof DeliveryError)) throw error;
  const [message, fix] = faultAndFix(error.message, TRY_AGAIN);
  return failed(check, message, api.failed.aborted ? RESET_TOKEN : fix);
}
