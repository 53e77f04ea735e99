import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { runnerImport } from 'vite';
import { startErrand } from '../errand.mjs';
import { atMostTimes, interleave, median, medians, percentile, under } from '../figures.mjs';
import { atEnd, createSite, pathOf, startNode, until } from '../site.mjs';

const STREAMS = 50;
const QUIET_MS = 25;
// V8 first considers giving memory back after eight seconds of quiet.
const IDLE_MS = 12_000;

const load = async (name) => (await runnerImport(pathOf(`../test/support/${name}.ts`))).module;

/** A bot on a loopback Slack and Discord of its own, whose rate limits are too brief to be met. */
async function connect(start) {
  const [{ startFakeSlack }, { startFakeDiscord }] = [await load('fake-slack'), await load('fake-discord')];
  const chats = [await startFakeSlack({ speed: 10_000 }), await startFakeDiscord({ speed: 10_000 })];
  for (const chat of chats) atEnd(chat.close);
  const site = createSite({ concurrency: STREAMS });
  const env = { ...chats[0].env, ...chats[1].env, ERRAND_ALLOW: chats.map(({ users }) => users.alice).join(',') };
  const bot = await start(site, env);
  for (const chat of chats) await chat.connected();
  return { site, bot, chats };
}

const startEchoBot = (site, env) => startNode(site, [pathOf('floors/echo-bot.mjs')], { ready: 'Ready', env });
const connectBoth = async () => [await connect(startErrand), await connect(startEchoBot)];
const mention = (chat, text) => chat.mention(chat.users.alice, chat.channels.app, text);

/** Until the platform has the first post. The bot then finishes, so that its work is not in the way of the next sample. */
async function timeToPost(chat, shows) {
  const posted = new Promise((resolve) => {
    chat.sabotage = ({ kind }) => void (kind === 'post' && resolve(performance.now()));
  });
  const began = performance.now();
  const sent = mention(chat, 'hello');
  const ms = (await posted) - began;
  await until('the answer', () => chat.messages(sent).some(({ text }) => shows.last.test(text)), 5);
  assert.match(chat.messages(sent)[0].versions[0], shows.first);
  await until('the bot to fall silent', () => Date.now() - chat.calls.at(-1).at > QUIET_MS, 5);
  return ms;
}

export async function* card() {
  const [errand, echo] = await connectBoth();
  const rounds = 101;
  for (const [index, name] of ['Slack', 'Discord'].entries()) {
    const [figure, floor] = await medians(rounds, [
      () => timeToPost(errand.chats[index], { first: /Running|Queued|Done/, last: /Finished/ }),
      () => timeToPost(echo.chats[index], { first: /hello/, last: /hello/ }),
    ]);
    yield { name: `Mention to first card, ${name}`, unit: 'ms', figure, floor, target: atMostTimes(3) };
  }
  await errand.bot.verify(2 * rounds, 1);
}

export async function* ack() {
  const [errand, echo] = await connectBoth();
  const running = async () => (await errand.bot.list('status=running&limit=100')).length;
  for (let index = 0; index < STREAMS; index++) mention(errand.chats[index % 2], 'stream');
  await until('the jobs to start', async () => (await running()) === STREAMS);

  const slash = (chat) => async () => {
    await sleep(10);
    const ms = await chat.slash(chat.users.alice, chat.channels.app, 'jobs');
    assert.notEqual(ms, null, `A command on ${chat.name} was not acknowledged`);
    return ms;
  };
  for (const [index, name] of ['Slack', 'Discord'].entries()) {
    const samples = await interleave(300, [slash(errand.chats[index]), slash(echo.chats[index])]);
    const [figure, floor] = samples.map((each) => percentile(each, 0.99));
    const measure = `Acknowledgement p99 while ${STREAMS} jobs stream, ${name}`;
    yield { name: measure, unit: 'ms', figure, floor, target: under(100, 'ms') };
  }

  assert.equal(await running(), STREAMS);
  writeFileSync(join(errand.site.home, 'enough'), '');
  await errand.bot.idle();
  await errand.bot.verify(STREAMS);
}

export async function* idle() {
  const pairs = [await connectBoth(), await connectBoth(), await connectBoth()];
  await sleep(IDLE_MS);
  const [figure, floor] = [0, 1].map((side) => median(pairs.map((pair) => pair[side].bot.memory())));
  yield { name: 'Idle memory, both platforms connected', unit: 'MiB', figure, floor, target: atMostTimes(1.25) };
}
