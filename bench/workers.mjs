// What remote jobs cost the bot: its processor time, as Linux counts it, with a real Redis and real worker processes.
// Usage: npm run build && node bench/workers.mjs
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const WORKERS = 4;
const SLOTS = 2;
const TICK_MS = 10;
// A ninth of this is the time between heartbeats, which makes enough of them to measure.
const WORKER_TIMEOUT_S = 9;
const QUIET_S = 30;

const fileAt = (path) => fileURLToPath(new URL(path, import.meta.url));
const root = mkdtempSync(join(tmpdir(), 'errand-bench-'));
const children = [];

async function launch(file, args, options, readyWhen) {
  const child = spawn(file, args, options);
  children.push({ child, closed: once(child, 'close') });
  let printed = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (printed += text));
  while (!printed.includes(readyWhen)) {
    if (child.exitCode !== null) throw new Error(`${file} did not start: ${printed}`);
    await sleep(50);
  }
  return child;
}

async function startRedis() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  const args = ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', root];
  return { process: await launch('redis-server', args, {}, 'Ready to accept'), url: `redis://127.0.0.1:${port}` };
}

/** Each has a home of its own, and a PATH on which the only agent is the tests' stand-in. */
function startErrand(name, args, settings, url, readyWhen) {
  const [home, bin, app] = ['home', 'bin', 'app'].map((folder) => join(root, name, folder));
  for (const folder of [home, bin, app]) mkdirSync(folder, { recursive: true });
  symlinkSync(process.execPath, join(bin, 'node'));
  symlinkSync(fileAt('../test/support/stand-in-agent.mjs'), join(bin, 'claude'));
  writeFileSync(join(home, 'errand.yaml'), JSON.stringify(settings));
  const env = {
    HOME: home,
    PATH: bin,
    ERRAND_PROJECT: app,
    ERRAND_PORT: '0',
    ERRAND_WORKER_NAME: name,
    REDIS_URL: url,
  };
  return launch(process.execPath, [fileAt('../dist/adapters/cli/main.js'), ...args], { cwd: home, env }, readyWhen);
}

function processorMs({ pid }) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) * TICK_MS;
}

async function main() {
  const redis = await startRedis();
  const bot = await startErrand('bot', ['start', '--no-terminal'], { concurrency: 0 }, redis.url, 'The HTTP API is at');
  const settings = { concurrency: SLOTS, worker_timeout: `${WORKER_TIMEOUT_S}s` };
  for (let n = 0; n < WORKERS; n++) await startErrand(`w${n}`, ['worker'], settings, redis.url, 'Connected to Redis');
  const { url, token } = JSON.parse(readFileSync(join(root, 'bot/home/.errand/api.json'), 'utf8'));
  const api = async (path, body) => {
    const headers = { Authorization: `Bearer ${token}` };
    const response = await fetch(url + path, { headers, ...(body && { method: 'POST', body: JSON.stringify(body) }) });
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  };
  const any = async (status) => (await api(`/api/jobs?status=${status}&limit=1`)).jobs.length > 0;
  const submit = async (count, prompt) => {
    for (let n = 0; n < count; n++) await api('/api/jobs', { prompt, permissions: 'read' });
  };
  const finish = async () => {
    while ((await any('pending')) || (await any('running'))) await sleep(1_000);
    if (await any('failed')) throw new Error('A job failed, so the figures would mean nothing');
  };
  const measure = async (what, count, work) => {
    const before = [bot, redis.process].map(processorMs);
    await work();
    const [inBot, inRedis] = [bot, redis.process].map((each, n) =>
      ((processorMs(each) - before[n]) / count).toFixed(1),
    );
    console.log(`${what}: ${inBot} ms in the bot, ${inRedis} ms in Redis (mean of ${count})`);
  };
  const jobs = (what, count, prompt) => measure(what, count, () => submit(count, prompt).then(finish));
  const heartbeats = (what) => measure(what, (WORKERS * QUIET_S * 9) / WORKER_TIMEOUT_S, () => sleep(QUIET_S * 1_000));

  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
  await submit(40, '[chatter 20 5]').then(finish);
  await jobs('A job with one line', 100, 'Hello');
  await jobs('A job with 200 lines, 50 ms apart', 16, '[chatter 200 50]');
  await jobs('A job with 10,000 lines at once', 8, '[chatter 10000]');
  await heartbeats('A heartbeat of an idle worker');
  const gate = join(root, 'gate');
  await submit(WORKERS * SLOTS, `[wait ${gate}]`);
  await sleep(5_000);
  await heartbeats(`A heartbeat of a worker with ${SLOTS} silent jobs`);
  writeFileSync(gate, '');
  await finish();
}

try {
  await main();
} finally {
  for (const { child, closed } of children.reverse()) {
    // The second signal makes a worker stop any job that is left.
    for (const signal of ['SIGTERM', 'SIGINT']) child.kill(signal);
    await closed;
  }
  rmSync(root, { recursive: true });
}
