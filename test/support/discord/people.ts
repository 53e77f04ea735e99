import { randomUUID } from 'node:crypto';
import type { Acknowledgement, Seen, Sent, SharedFile } from '../fake-chat.js';
import { ACKNOWLEDGE_WITHIN_MS } from './routes.js';
import { APPLICATION, BOT, MONITOR, payloadOf, TYPE, userOf, type World } from './world.js';

const INTERACTION = { command: 2, button: 3, autocomplete: 4, form: 5 };
const DEFERRALS = [5, 6];
/** Discord cannot tell an optional argument from a `key=value` option; a person goes by the name. */
const OPTION_NAMES = 'agent model project timeout permissions session task max_turns budget'.split(' ');

/** What people do in Discord's own client. */
export function createPeople(
  world: World,
  bot: { isConnected(): boolean; refusesAcknowledgements(): boolean },
  upload: (file: SharedFile) => () => object,
) {
  const buttonsWhenSeen = new WeakMap();

  /** `fields` sets what a person cannot: the message's `type`, or whom it `repliesTo`. */
  function say(user: string, channel: string, text: string, thread?: string, fields = {}): Sent {
    const { type } = world.channels.get(channel);
    const opens = thread ?? (type === TYPE.forum ? world.nextId() : undefined);
    if (opens && type !== TYPE.dm && !world.channels.has(opens)) world.openThread(channel, opens, { owner: user });
    const holder = type === TYPE.dm ? channel : (opens ?? channel);
    const id = type === TYPE.forum && !thread ? opens : world.nextId();
    world.addMessage({ id, channel: holder, author: user, content: text.trim(), ...fields });
    return { id, channel, thread: type === TYPE.dm ? channel : (opens ?? id) };
  }

  /** Resolves with the bot's first response, or null if there is none in time. */
  function interact(user, channelId, type, fields) {
    if (!bot.isConnected()) return Promise.resolve(null);
    const { permission_overwrites, ...channel } = world.channels.get(channelId);
    const { guild_id } = channel;
    const who = guild_id
      ? { guild_id, member: { ...world.memberOf(user), user: userOf(user) } }
      : { user: userOf(user) };
    const [id, token, at] = [world.nextId(), randomUUID(), Date.now()];
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ACKNOWLEDGE_WITHIN_MS + 1, null).unref();
      const onResponse = (response) => {
        clearTimeout(timer);
        resolve({ ...response, afterMs: Date.now() - at });
      };
      const refused = bot.refusesAcknowledgements();
      world.interactions.set(token, { id, type, user, channel: channelId, at, refused, onResponse });
      world.dispatch('INTERACTION_CREATE', {
        id,
        token,
        type,
        application_id: APPLICATION,
        entitlements: [],
        authorizing_integration_owners: {},
        channel,
        ...who,
        ...fields,
      });
    });
  }

  /** A bot accepts a request by deferring. One that replies outright has turned it down, as `whispers` will show. */
  const acknowledgement = async (responding): Acknowledgement => {
    const response = await responding;
    return DEFERRALS.includes(response?.type) ? response.afterMs : null;
  };

  function subcommandsIn(channel) {
    const context = world.channels.get(channel).type === TYPE.dm ? 1 : 0;
    return world.commands.find(({ name, contexts }) => name === 'errand' && contexts.includes(context))?.options ?? [];
  }

  function invoke(user, channel, type, name, values, focused) {
    const subcommand = subcommandsIn(channel).find((each) => each.name === name);
    if (!subcommand) return Promise.resolve(null);
    const fields = subcommand.options;
    const unknown = Object.keys(values).find((key) => !fields.some((field) => field.name === key));
    const missing = fields.find((field) => field.required && !values[field.name] && !focused);
    if (unknown || missing) throw new Error(`Discord would not send /errand ${name}: see ${unknown ?? missing.name}`);
    if (focused && !fields.find((field) => field.name === focused).autocomplete) return Promise.resolve(null);
    const options = Object.entries(values).map(([key, value]) => ({
      type: 3,
      name: key,
      value,
      ...(key === focused && { focused: true }),
    }));
    return interact(user, channel, type, { data: { name: 'errand', type: 1, options: [{ type: 1, name, options }] } });
  }

  /** Fills in a subcommand field by field. `channel` may be a thread. */
  const command = (user: string, channel: string, name: string, values: Record<string, string> = {}) =>
    acknowledgement(invoke(user, channel, INTERACTION.command, name, values, null));

  return {
    say,
    command,
    mention: (user, channel, text, thread) => say(user, channel, `<@${BOT}> ${text}`, thread),
    dm: (user, text) => say(user, world.dmChannel(user), text),

    share(user, channel, text, files: SharedFile[], thread?: string) {
      const uploaded = files.map(upload);
      return say(user, channel, text, thread, { shared: () => uploaded.map((describe) => describe()) });
    },
    alert: (channel, title, details, thread?: string) =>
      say(MONITOR, channel, '', thread, { embeds: [{ title, fields: [{ name: 'Details', value: details }] }] }),
    /** A mention that uses Reply on the message `id`. */
    mentionInReply: (user, channel, text, id: string, thread?: string) =>
      say(user, channel, `<@${BOT}> ${text}`, thread, { type: 19, reference: id }),

    /** The form that a subcommand opens; null if the bot responds in any other way. */
    async openForm(user: string, channel: string, name: string, values: Record<string, string> = {}) {
      const response = await invoke(user, channel, INTERACTION.command, name, values, null);
      if (response?.type !== 9) return null;
      const inputs = response.data.components.map(({ component }) => component);
      return {
        inputs,
        submit(typed: Record<string, string>) {
          const components = inputs.map(({ custom_id, value = '' }) => ({
            type: 18,
            component: { type: 4, custom_id, value: typed[custom_id] ?? value },
          }));
          const data = { custom_id: response.data.custom_id, components };
          return acknowledgement(interact(user, channel, INTERACTION.form, { data }));
        },
      };
    },

    slash(user, channel, text) {
      const [word, rest] = firstWord(text.trim() || 'help');
      const subcommand = subcommandsIn(channel).find(({ name }) => name === word.toLowerCase());
      const values = subcommand && fill(subcommand, rest);
      if (values) return command(user, channel, subcommand.name, values);
      const ask = subcommandsIn(channel).find(({ name }) => name === 'ask');
      return command(user, channel, 'ask', ask && fill(ask, text.trim()));
    },

    /** The choices offered while `typed` stands in `field`; null if there are none in time. */
    async autocomplete(user: string, channel: string, name: string, field: string, typed: string) {
      const response = await invoke(user, channel, INTERACTION.autocomplete, name, { [field]: typed }, field);
      return response?.data.choices ?? null;
    },

    see(message): Seen {
      const seen = world.see(message);
      buttonsWhenSeen.set(seen.buttons, { channel: message.channel, payload: payloadOf(message) });
      return seen;
    },

    click(user, seen, label) {
      const { channel, payload } = buttonsWhenSeen.get(seen.buttons);
      const button = payload.components.flatMap((row) => row.components).find((each) => each.label === label);
      if (!button) throw new Error(`There is no ${label} button, only: ${seen.buttons.join(', ')}`);
      const data = { component_type: 2, custom_id: button.custom_id };
      return acknowledgement(interact(user, channel, INTERACTION.button, { message: payload, data }));
    },
  };
}

const firstWord = (text) => /^(\S*)\s*([\s\S]*)$/.exec(text).slice(1);

/** A word for each argument, and the rest for the last. Null if the subcommand has no room for the text. */
function fill({ options }, text) {
  const fields = options.filter(({ name, required }) => required || !OPTION_NAMES.includes(name));
  const values = {};
  let rest = text;
  for (const field of fields) {
    if (!rest) break;
    [values[field.name], rest] = field === fields.at(-1) ? [rest, ''] : firstWord(rest);
  }
  for (const pair of rest.split(/\s+/).filter(Boolean)) {
    const [, key, value] = /^(\w+)=(.+)$/.exec(pair) ?? [];
    if (!options.some(({ name }) => name === key)) return null;
    values[key] = value;
  }
  return values;
}
