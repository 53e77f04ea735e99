import type { Config } from '../config/config.js';
import type { Actor } from '../jobs/actor.js';
import { code, type Message, say } from './message.js';
import type { ChatPlatform, Origin, Sender } from './platform.js';

export interface Identity extends Sender {
  /** Null for someone who may not use Errand. */
  actor: Actor | null;
}

/** The one check for commands, replies, buttons and forms. Whoever sits at the terminal started the bot, and is an admin. */
export async function identify(config: Config, platform: ChatPlatform, { user, place }: Origin): Promise<Identity> {
  const listed = (ids: string[], groups: string[]): boolean =>
    ids.some((id) => id === '*' || id === user || groups.includes(id));
  // Groups cost a look-up, so ask only about those that could change the answer.
  const deciding = listed(config.admins, [])
    ? []
    : listed(config.allow, [])
      ? config.admins
      : [...config.admins, ...config.allow];
  const approvers = Object.values(config.projects).flatMap((project) => project.approvers);
  const sender = await platform.describe(user, place.channel, [...deciding, ...approvers]);
  const { groups } = sender;
  const operator = platform.name === 'terminal';
  const admin = operator || listed(config.admins, groups);
  return { ...sender, actor: admin || listed(config.allow, groups) ? { user, admin, operator, groups } : null };
}

export function refusalOf(config: Config, user: string): Message {
  const reason =
    config.allow.length + config.admins.length === 0 ? 'Nobody may use Errand yet.' : 'You may not use Errand yet.';
  return say(`${reason} Ask whoever runs it to add your id, `, code(user), ', to ', code('ERRAND_ALLOW'), '.');
}
