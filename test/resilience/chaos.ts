import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { until } from '../support/bot.js';
import { type Chat, isCard, JOB_ID, PLATFORMS } from '../support/chat.js';
import type { Fault, Seen, Sent } from '../support/fake-chat.js';
import { createSite, type Site } from './site.js';

interface Request {
  /** A word that only this request has, and so only its job. */
  mark: string;
  chat: Chat;
  user: string;
  /** Null for a slash command, whose thread the bot opens. */
  sent: Sent | null;
  channel: string;
  /** False for a slash command that was not acknowledged, which may or may not have been stored. */
  owed: boolean;
}

const FAULTS: Fault[] = ['rate_limit', 'server_error', 'lost_reply'];
const FAULTY_CALLS = 0.12;
const FINAL = { done: 'Done', failed: 'Failed', cancelled: 'Cancelled' };
const counted = (seconds: number) => ({
  run: ['sh', '-c', `echo "$0" >> tally; echo "Counted $0"; sleep ${seconds}`, '{mark}'],
  args: { mark: { pattern: 'mark\\d+x' } },
  parallel: true,
});
const SETTINGS = {
  concurrency: 6,
  projects: { app: { path: 'app', channels: ['#app'], permissions: 'read' } },
  commands: {
    count: counted(0.4),
    stall: counted(600),
  },
};

/** The seed fixes what is asked and what goes wrong. Where each blow lands is up to the machine's timing. */
export async function runChaos({ seed, requests: count, kills }: { seed: number; requests: number; kills: number }) {
  const site = await createSite(PLATFORMS, SETTINGS);
  const random = randomFrom(seed);
  const requests: Request[] = [];
  await site.start();
  // Catching up reads the direct messages of those who have used them before.
  for (const chat of site.chats) {
    for (const user of [chat.users.alice, chat.users.bob]) {
      const mark = `mark${requests.length}x`;
      const sent = chat.dm(user, mark);
      requests.push({ mark, chat, user, sent, channel: sent.channel, owed: true });
      await chat.postShowing(sent, `Echo: ${mark}`);
    }
  }

  await crashAmidWork(site, requests);

  const faults = new Set<Fault>();
  for (const [index, chat] of site.chats.entries()) {
    const dice = randomFrom(seed + index + 1);
    chat.sabotage = () => {
      const fault = dice.next() < FAULTY_CALLS ? dice.pick(FAULTS) : undefined;
      if (fault) faults.add(fault);
      return fault;
    };
  }

  const acknowledgements: Promise<unknown>[] = [];
  const act = async () => {
    const chat = random.pick(site.chats);
    const [trouble, cancel, which] = [random.next(), random.next(), random.next()];
    acknowledgements.push(ask(chat, requests, random));
    if (trouble < 0.06) chat.dropSockets();
    if (cancel < 0.12) acknowledgements.push(cancelOne(chat, which));
    await sleep(random.next() * 300);
  };
  for (let life = 2; life <= kills; life++) {
    // One request meets a bot that is down or starting. Now and then a bot dies before it is up.
    await act();
    if (random.next() < 0.8) await site.bot.prints(/Connected to/, 'stderr');
    while (requests.length < (count * life) / kills) await act();
    await sleep(random.next() * 500);
    expect(site.bot.child.exitCode, site.bot.printed.stderr).toBeNull();
    await site.kill();
    site.launch();
  }
  await Promise.all(acknowledgements);
  for (const chat of site.chats) chat.sabotage = null;
  expect([...faults].sort()).toEqual([...FAULTS].sort());

  await settled(site, requests);
  // One more start reads all of history again, and must find nothing left to do.
  const jobs = site.jobs();
  expect(await site.bot.stop()).toBe(0);
  const last = await site.start();
  for (const name of PLATFORMS) await last.prints(`Caught up on ${name}`, 'stderr');
  await site.quiet();
  expect(site.jobs()).toEqual(jobs);
  audit(site, requests);
  return jobs;
}

/** However slow the machine, every run has a cancelled job, a continued one and an orphaned one. */
async function crashAmidWork(site: Site, requests: Request[]) {
  const { chat } = site;
  const [unwanted] = ['stay [hang]', 'stay [hang]', 'run stall'].map((text) => {
    const mark = `mark${requests.length}x`;
    const sent = site.ask(`${text} ${mark}`);
    requests.push({ mark, chat, user: chat.users.alice, sent, channel: sent.channel, owed: true });
    return sent;
  });
  await until(
    () => site.tally().length && site.jobs().filter((job) => job.session_id && !job.completed_at).length === 2,
  );
  await chat.click(chat.users.admin, await chat.cardShowing(unwanted, 'Running'), 'Cancel');
  await chat.cardShowing(unwanted, /Stopping|Cancelled/);
  await site.kill();
  site.launch();
}

async function ask(chat: Chat, requests: Request[], random: Random) {
  const mark = `mark${requests.length}x`;
  const user = random.pick([chat.users.alice, chat.users.bob]);
  const channel = random.pick([chat.channels.app, chat.channels.dev]);
  const text = random.pick([
    mark,
    `${mark} [chatter 10 60] [say Finished]`,
    `${mark} [chatter 30 50] [say Finished]`,
    `${mark} [error It broke.]`,
    `run count ${mark}`,
    `run count ${mark}`,
    `in 2s run count ${mark}`,
    random.next() < 0.4 ? `${mark} [limit 1] [say Back]` : mark,
  ]);
  const earlier = random.pick(requests.filter((request) => request.chat === chat && request.sent));
  const way = random.pick(['mention', 'mention', 'slash', 'dm', 'follow-up']);
  const request: Request = { mark, chat, user, channel, sent: null, owed: true };
  requests.push(request);
  if (way === 'slash') {
    request.owed = (await chat.slash(user, channel, text)) !== null;
    return;
  }
  if (way === 'mention') request.sent = chat.mention(user, channel, text);
  else if (way === 'dm') request.sent = chat.dm(user, text);
  else request.sent = chat.say(earlier.user, earlier.channel, text, earlier.sent.thread);
  if (way === 'follow-up') request.user = earlier.user;
  request.channel = request.sent.channel;
  if (random.next() < 0.2) chat.redeliver(request.sent);
}

async function cancelOne(chat: Chat, which: number) {
  const cards = chat.messages().filter(({ buttons }) => buttons.includes('Cancel'));
  if (cards.length > 0) await chat.click(chat.users.admin, cards[Math.floor(which * cards.length)], 'Cancel');
}

const jobsOf = (jobs, { mark }: Request) => jobs.filter((job) => job.prompt.includes(mark));

async function settled(site: Site, requests: Request[]) {
  const outstanding = () => {
    const jobs = site.jobs();
    return [
      ...requests.filter((each) => each.owed && jobsOf(jobs, each).length === 0).map(({ chat, ...rest }) => rest),
      ...jobs.filter(({ status }) => !(status in FINAL)),
      ...site.rows('SELECT * FROM inbox WHERE incoming IS NOT NULL'),
      ...site.rows('SELECT * FROM outbox'),
    ];
  };
  await site.bot.prints(/Connected to/, 'stderr');
  await expect.poll(outstanding, { timeout: 90_000, interval: 200 }).toEqual([]);
}

function audit(site: Site, requests: Request[]) {
  const jobs = site.jobs();
  const tally = site.tally();
  expect(requests.flatMap((request) => jobsOf(jobs, request))).toHaveLength(jobs.length);
  expect(tally, 'no script ran twice').toEqual([...new Set(tally)]);
  expect(site.processes()).toEqual([]);

  for (const request of requests) {
    const { chat, mark, sent, channel } = request;
    const [job, ...more] = jobsOf(jobs, request);
    expect(more, `${mark} made one job`).toEqual([]);
    const messages = chat.messages({ channel });
    const roots = messages.filter(({ thread, text }) => !thread && text.includes('asked:') && text.includes(mark));
    expect(roots, `the root of ${mark}`).toHaveLength(job && !sent ? 1 : 0);
    if (!job) continue;

    const own = chat
      .messages()
      .filter((message) => message.thread && subjectOf(message) === job.id)
      .filter((message) => !isPrivateReply(message, request));
    const inPlace = { channel, thread: sent?.thread ?? roots[0].id, text: expect.stringContaining(FINAL[job.status]) };
    expect(own.filter(isCard), `the card of ${mark}`).toMatchObject([inPlace]);
    expect(
      own.filter((message) => !isCard(message)),
      `the answer to ${mark}`,
    ).toMatchObject([inPlace]);
    if (job.status === 'failed' && job.exit_reason !== 'orphaned') expect(job.error).toContain('It broke.');
    if (job.type === 'command' && job.status === 'done') expect(tally).toContain(mark);
  }
  for (const chat of site.chats) {
    expect(chat.messages().filter(({ buttons }) => buttons.includes('Cancel'))).toEqual([]);
    const atHome = chat.atHome().map(({ text }) => text);
    const aboutJobs = atHome.filter((text) => JOB_ID.test(text));
    expect(aboutJobs).toEqual([...new Set(aboutJobs)]);
  }
}

/** A card names its job first, and any other post last. An echoed prompt may quote other jobs in between. */
function subjectOf(message: Seen) {
  const line = message.text.split('\n').at(isCard(message) ? 0 : -1);
  return line.startsWith('>') ? undefined : JOB_ID.exec(line)?.[0];
}

/** Where Discord never got the acknowledgement of a click or a slash command, the reply to it is a direct message. */
function isPrivateReply({ channel, text }: Seen, { chat, user, sent }: Request) {
  if (channel === chat.dmChannel(chat.users.admin)) return /^⚠️ job-/.test(text);
  return !sent && channel === chat.dmChannel(user) && /^\S+ `job-\S+` (runs|is) /.test(text);
}

type Random = ReturnType<typeof randomFrom>;

/** The Lehmer generator, which is plenty for choosing among a few things. */
function randomFrom(seed: number) {
  const MODULUS = 2 ** 31 - 1;
  let state = (seed * 1_000_003) % MODULUS || 1;
  const next = () => {
    state = (state * 48_271) % MODULUS;
    return state / MODULUS;
  };
  return { next, pick: <Item>(items: Item[]) => items[Math.floor(next() * items.length)] };
}
