import { setTimeout as sleep } from 'node:timers/promises';
import {
  InteractionResponseType as Callback,
  GatewayDispatchEvents as Event,
  InteractionType,
  MessageFlags,
  Routes,
} from 'discord-api-types/v10';
import type { Logger } from 'pino';
import { say } from '../../src/chat/message.js';
import type { ChatHost, Incoming, Origin } from '../../src/chat/platform.js';
import { SECOND } from '../../src/clock.js';
import { messageOf } from '../../src/errors.js';
import { STORE_RETRY_MS } from '../../src/store/retry.js';
import type { Api } from './api.js';
import type { Directory } from './directory.js';
import { updateDirectory } from './directory-events.js';
import { asksForForm, FORM, form } from './form.js';
import { toRequest } from './history.js';
import { fromInteraction, isFromPerson, originOf } from './incoming.js';
import { patiently } from './patience.js';
import {
  type ChatMessage,
  type Interaction,
  ignored,
  interactionPayload,
  messagePayload,
  readyPayload,
} from './payloads.js';
import { isThread, placeIn } from './places.js';
import { render } from './render.js';
import { focusOf, slashCommand, toChoices } from './slash-command.js';
import type { Whispers } from './whispers.js';

const CALLBACK_TIMEOUT_MS = 4 * SECOND;
const NOT_ACCEPTED = say('Errand could not store this request, so it was not accepted. Try again, or tell an admin.');
const NOT_YET = say(
  'Errand could not store this request yet. It keeps trying, so do not send it again. Tell an admin.',
);
// A form must be the first response, within three seconds.
const ACCESS_WAIT_MS = 1.5 * SECOND;

interface ReceiverParts {
  api: Api;
  directory: Directory;
  whispers: Whispers;
  host: ChatHost;
  signal: AbortSignal;
  log: Logger;
}

/** Makes the listener for gateway events. It never throws. */
export function createReceiver(parts: ReceiverParts): (event: string, payload: unknown) => void {
  const { api, directory, whispers, host, signal, log } = parts;
  /** The last message of each channel that is still being read. Reading may take a look-up, and order matters. */
  const lastInLine = new Map<string, Promise<unknown>>();
  let registering = false;

  function store(request: Incoming): boolean {
    try {
      host.receive(request);
      return true;
    } catch (error) {
      log.error(`A request from Discord could not be stored: ${messageOf(error)}`);
      return false;
    }
  }

  async function onMessage(message: ChatMessage): Promise<void> {
    if (message.author.bot || message.webhook_id) return overhear(message);
    if (!isFromPerson(message)) return;
    const channel = message.channel_id;
    directory.sawPerson(message.author, message.guild_id, message.member);
    const turn = Promise.resolve(lastInLine.get(channel)).then(async () => {
      const request = await patiently(() => toRequest(directory, message), signal);
      signal.throwIfAborted();
      return { request, stored: store(request) };
    });
    const done: Promise<void> = Promise.allSettled([turn]).then(() => {
      if (lastInLine.get(channel) === done) lastInLine.delete(channel);
    });
    lastInLine.set(channel, done);

    const { request, stored } = await turn;
    if (stored) return;
    const addressed = request.kind === 'message' && request.addressed;
    await Promise.all([keepStoring(request), addressed && whispers.whisper(request, NOT_YET)]);
  }

  async function overhear({ id, author, channel_id }: ChatMessage): Promise<void> {
    if (author.id === (await directory.botId())) return;
    const channel = await directory.channel(channel_id);
    if (isThread(channel) && !signal.aborted) host.overhear(placeIn(channel, id), id);
  }

  /** In doubt the form opens, since what it sends is checked in any case. */
  function mayFillIn(origin: Origin): Promise<boolean> {
    const check = host.admits(origin).catch((error) => {
      log.debug(`Access could not be checked before a form: ${messageOf(error)}`);
      return true;
    });
    return Promise.race([check, sleep(ACCESS_WAIT_MS, true, { ref: false })]);
  }

  /** A message cannot be turned down: it stays in history, where catching up would find it and run it after all. */
  async function keepStoring(request: Incoming): Promise<void> {
    do await sleep(STORE_RETRY_MS, undefined, { signal });
    while (!store(request));
  }

  async function respond({ id, token }: Interaction, type: Callback, data?: object): Promise<void> {
    const options = { body: { type, data }, auth: false, timeoutMs: CALLBACK_TIMEOUT_MS };
    await api.post(Routes.interactionCallback(id, token), ignored, options);
  }

  async function complete(interaction: Interaction, origin: Origin): Promise<void> {
    const [subcommand] = interaction.data.options;
    const focus = subcommand && focusOf(host.commands, subcommand);
    const suggestions = focus ? await host.suggest(origin, focus.kind, focus.typed) : [];
    await respond(interaction, Callback.ApplicationCommandAutocompleteResult, { choices: toChoices(suggestions) });
  }

  async function onInteraction(interaction: Interaction): Promise<void> {
    const person = interaction.member?.user ?? interaction.user;
    if (!person) return;
    directory.sawPerson(person, interaction.guild_id, interaction.member);
    const origin = originOf(interaction, person.id);
    if (interaction.type === InteractionType.ApplicationCommandAutocomplete) return complete(interaction, origin);

    const request = fromInteraction(interaction, origin, host.commands);
    if (!request) return;
    if (request.kind === 'command' && asksForForm(interaction) && (await mayFillIn(origin))) {
      return respond(interaction, Callback.Modal, form(request.text.slice(FORM.command.length).trim()));
    }
    const flags = MessageFlags.Ephemeral;
    return whispers.holdDuring(origin.replyTo, () => {
      if (!store(request)) {
        return respond(interaction, Callback.ChannelMessageWithSource, { ...render(NOT_ACCEPTED), flags });
      }
      if (request.kind === 'button') return respond(interaction, Callback.DeferredMessageUpdate);
      return respond(interaction, Callback.DeferredChannelMessageWithSource, { flags });
    });
  }

  /** Registered for the whole application, since a server's own commands are absent from direct messages. */
  async function register(application: string): Promise<void> {
    registering = true;
    const body = [slashCommand(host.commands)];
    try {
      await patiently(() => api.put(Routes.applicationCommands(application), ignored, { body, signal }), signal);
    } catch (error) {
      if (!signal.aborted) log.error(`/errand could not be registered; mentions still work. ${messageOf(error)}`);
    }
  }

  async function handle(event: string, payload: unknown): Promise<void> {
    updateDirectory(directory, event, payload);
    if (event === Event.Ready && !registering) await register(readyPayload.parse(payload).application.id);
    if (event === Event.MessageCreate) await onMessage(messagePayload.parse(payload));
    if (event === Event.InteractionCreate) await onInteraction(interactionPayload.parse(payload));
  }

  return (event, payload) => {
    handle(event, payload).catch((error) => {
      log[signal.aborted ? 'debug' : 'warn'](`Discord's ${event} was not handled in full: ${messageOf(error)}`);
    });
  };
}
