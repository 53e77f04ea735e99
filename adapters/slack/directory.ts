import type { Logger } from 'pino';
import { z } from 'zod';
import { DeliveryError, type Sender } from '../../src/chat/platform.js';
import { MINUTE, SECOND } from '../../src/clock.js';
import { messageOf } from '../../src/errors.js';
import { ttlCache } from '../shared/ttl-cache.js';
import type { Api } from './api.js';
import { isPassing } from './faults.js';
import { isDirect } from './incoming.js';

/** Who and what is in the workspace. */
export interface Directory {
  describe(user: string, channel: string, groups: string[]): Promise<Sender>;
  resolve(channel: string): Promise<string>;
  /** Never rejects, and does not keep a post waiting for long. */
  nameOf(user: string): Promise<string | null>;
  /** Turns each `<@id>` of typed text into `@name`, where the name can be had. */
  withNames(text: string): Promise<string>;
  /** Takes note of an event's `channel_type`. */
  noteChannel(channel: string, type: string): void;
}

const optionalText = z.string().nullish();
const UserInfo = z.object({
  user: z.object({
    name: optionalText,
    real_name: optionalText,
    tz: optionalText,
    profile: z.object({ display_name: optionalText }).optional(),
  }),
});
const ChannelInfo = z.object({
  channel: z.object({ id: z.string(), is_private: z.boolean().default(true), is_mpim: z.boolean().default(false) }),
});
const ChannelList = z.object({ channels: z.array(z.object({ id: z.string(), name: z.string() })) });
const Members = z.object({ users: z.array(z.string()) });

type Person = Pick<Sender, 'name' | 'zone'>;
const NOBODY: Person = { name: null, zone: null };
const CHANNEL_ID = /^[CDG][A-Z0-9]+$/;
const GROUP_ID = /^S[A-Z0-9]+$/;
const NAME_WAIT_MS = 2 * SECOND;
const MENTION = /<@(\w+)>/g;
const MOST_NAMES = 20;

export function createDirectory(api: Api, log: Logger): Directory {
  const people = ttlCache<Person>(10 * MINUTE);
  const privacy = ttlCache<boolean>(10 * MINUTE);
  // Short, because membership grants access.
  const members = ttlCache<string[]>(MINUTE);
  const listing = ttlCache<Map<string, string>>(MINUTE);
  const resolved = ttlCache<string>(10 * MINUTE);

  const fallBack =
    <Value>(cautious: Value) =>
    (error: unknown): Value => {
      log.warn(`A look-up in Slack failed: ${messageOf(error)}`);
      return cautious;
    };
  /** A lasting refusal becomes the cautious answer, which is then cached; a passing fault is not. */
  const ifRefused =
    <Value>(cautious: Value) =>
    (error: unknown): Value => {
      if (isPassing(error)) throw error;
      return fallBack(cautious)(error);
    };

  const loadPerson = async (id: string): Promise<Person> => {
    const { user } = await api.call('users.info', { user: id }, UserInfo);
    return { name: user.profile?.display_name || user.real_name || user.name || null, zone: user.tz || null };
  };
  const loadPrivacy = async (id: string): Promise<boolean> => {
    const { channel } = await api.call('conversations.info', { channel: id }, ChannelInfo);
    return channel.is_private || channel.is_mpim;
  };
  const loadMembers = async (usergroup: string): Promise<string[]> =>
    (await api.call('usergroups.users.list', { usergroup }, Members)).users;
  const loadListing = async (): Promise<Map<string, string>> => {
    const ids = new Map<string, string>();
    const args = { types: 'public_channel,private_channel', exclude_archived: true, limit: 999 };
    for await (const { channels } of api.pages('conversations.list', args, ChannelList)) {
      for (const { id, name } of channels) ids.set(name, id);
    }
    return ids;
  };

  const person = (id: string): Promise<Person> =>
    people.get(id, () => loadPerson(id).catch(ifRefused(NOBODY))).catch(fallBack(NOBODY));
  const isPrivate = async (id: string): Promise<boolean> =>
    isDirect(id) || privacy.get(id, () => loadPrivacy(id).catch(ifRefused(true))).catch(fallBack(true));
  const membersOf = (group: string): Promise<string[]> =>
    members.get(group, () => loadMembers(group).catch(ifRefused<string[]>([])));

  async function idOf(channel: string): Promise<string> {
    if (channel.startsWith('@')) {
      return (await api.call('conversations.open', { users: channel.slice(1) }, ChannelInfo)).channel.id;
    }
    if (CHANNEL_ID.test(channel)) {
      return isDirect(channel) ? channel : (await api.call('conversations.info', { channel }, ChannelInfo)).channel.id;
    }
    const id = (await listing.get('all', loadListing)).get(channel.replace(/^#/, '').toLowerCase());
    if (id) return id;
    const remedy = 'Check the name, and if it is private, type /invite @Errand there.';
    throw new DeliveryError('gone', `Errand sees no Slack channel ${channel}. ${remedy}`);
  }

  const nameOf: Directory['nameOf'] = (user) =>
    new Promise((resolve) => {
      const timer = setTimeout(resolve, NAME_WAIT_MS, null);
      void person(user).then(({ name }) => {
        clearTimeout(timer);
        resolve(name);
      });
    });

  return {
    async describe(user, channel, groups) {
      // The list also holds people, and the roles of other platforms.
      const asked = groups.filter((group) => GROUP_ID.test(group));
      const [who, inPrivate, lists] = await Promise.all([
        person(user),
        isPrivate(channel),
        Promise.all(asked.map(membersOf)),
      ]);
      return {
        ...who,
        inPrivate,
        direct: channel.startsWith('D'),
        groups: asked.filter((_, index) => lists[index]?.includes(user)),
      };
    },
    resolve: (channel) => resolved.get(channel, () => idOf(channel)),
    nameOf,
    async withNames(text) {
      const ids = [...new Set([...text.matchAll(MENTION)].map(([, id = '']) => id))].slice(0, MOST_NAMES);
      const names = await Promise.all(ids.map(nameOf));
      return text.replace(MENTION, (markup, id: string) => {
        const name = names[ids.indexOf(id)];
        // As one word, so that nobody's name can add an option to another's request.
        return name ? `@${name.replace(/\s+/g, '_')}` : markup;
      });
    },
    noteChannel: (channel, type) => privacy.set(channel, type !== 'channel'),
  };
}
