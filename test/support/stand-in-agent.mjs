#!/usr/bin/env node
// Imitates Claude Code's stream-json. Directives in the prompt script it; with none it answers "Echo: <prompt>".
//
//   [say TEXT]                 say TEXT; the last thing said is the answer
//   [answer-file PATH]         say what the file holds
//   [wait PATH]                call the Bash tool, and block until the file exists
//   [append PATH]              call a tool, in a process group of its own, that appends to the file for ever; block on it
//   [chatter N MS]             say N lines, MS milliseconds apart
//   [deny COMMAND]             have a Bash call refused
//   [ask COMMAND]              ask to run a Bash command; then say "allowed" or "denied: <message>"
//   [choose A|B|C]             ask "Which one?"; then say "chose: A" or "denied: <message>"
//   [choose-many A|B|C]        ask "Which ones?"; then say "chose: A, C" or "denied: <message>"
//   [write PATH TEXT]          write a file, relative to the working folder
//   [send NAME TEXT]           write a file into the outgoing folder
//   [read-attachments]         say a line for each: "NAME: CONTENT", "NAME: image/png" or "NAME: N bytes"
//   [as NAME]                  what follows, up to the next [as], applies only where $STAND_IN_NAME is NAME
//   [cost USD]                 what this run costs (otherwise $0.01, or nothing if it fails before the model speaks)
//   [linger]                   stay alive after the result
//   [limit SECONDS]            fail on the five-hour limit, which resets in SECONDS (rounded up to a whole second)
//   [limit-at EPOCH_SECONDS]   the same, resetting at that time
//   [limit-no-time]            fail on a limit with no reset time
//   [model-limit SECONDS]      fail on the Opus limit
//   [overloaded]               fail with HTTP 529
//   [error TEXT]               fail with TEXT
//   [die]                      exit 1 with no closing event
//   [hang]                     fall silent for good
//
// Directives run in order, and the position is saved in the session, under $HOME/.stand-in. Resumed with a prompt that
// has no directives, it goes on after the one that it stopped at, except that [wait] waits and a question is asked again.
// A fork starts with the original's totals, and with nothing left to do.
// Every run adds {pid, argv, cwd, prompt, notes, session, resumed, forkedFrom, env} to $HOME/stand-in-runs.jsonl, where
// `notes` are the texts that follow the prompt. Directives in a workflow's definition count too.
import { isUtf8 } from 'node:buffer';
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const argv = process.argv.slice(2);
if (argv.includes('--version')) {
  console.log('2.1.353 (Claude Code)');
  process.exit(0);
}

const option = (name) => (argv.includes(name) ? argv[argv.indexOf(name) + 1] : undefined);
const resumed = argv.includes('--resume');
const forkedFrom = argv.includes('--fork-session') ? option('--resume') : null;
const id = resumed && !forkedFrom ? option('--resume') : randomUUID();
const model = option('--model') ?? 'claude-opus-5-5';
const folder = join(process.env.HOME, '.stand-in');
const sessionFile = join(folder, `${id}.json`);
const resumedFile = join(folder, `${option('--resume')}.json`);
const awaited = new Map();
const run = { answer: null, cost: null, turns: 0, denials: [], lingers: false };

const emit = (event) => process.stdout.write(`${JSON.stringify({ ...event, session_id: id })}\n`);
const forever = () => new Promise(() => setInterval(() => {}, 60_000));
const flushed = (stream) => new Promise((resolve) => stream.write('', resolve));
const inSeconds = (seconds) => Math.ceil(Date.now() / 1000 + Number(seconds));

async function exit(code) {
  await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
  process.exit(code);
}

function save() {
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${sessionFile}.${process.pid}`, JSON.stringify(session));
  renameSync(`${sessionFile}.${process.pid}`, sessionFile);
}

function speak(block) {
  run.turns++;
  emit({ type: 'assistant', message: { id: `msg_${run.turns}`, model, content: [block] }, parent_tool_use_id: null });
}

function say(text) {
  run.answer = text;
  speak({ type: 'text', text });
}

const callBash = (command) => callTool('Bash', { command });

function callTool(name, input) {
  const call = `toolu_${randomUUID()}`;
  speak({ type: 'tool_use', id: call, name, input });
  return (content, failed = false) =>
    emit({
      type: 'user',
      message: { content: [{ type: 'tool_result', tool_use_id: call, content, is_error: failed }] },
    });
}

/** Calls a tool that needs permission, and says what `describe` makes of the input that was allowed. */
async function callWithPermission(tool_name, input, describe) {
  const reply = callTool(tool_name, input);
  let decision = { behavior: 'deny', message: 'This command needs approval.' };
  if (option('--permission-prompt-tool') === 'stdio') {
    const request_id = randomUUID();
    emit({ type: 'control_request', request_id, request: { subtype: 'can_use_tool', tool_name, input } });
    decision = await new Promise((resolve) => awaited.set(request_id, resolve));
  }
  const isAllowed = decision.behavior === 'allow';
  if (!isAllowed) run.denials.push({ tool_name, tool_input: input });
  reply(isAllowed ? 'Done.' : decision.message, !isAllowed);
  say(isAllowed ? describe(decision.updatedInput) : `denied: ${decision.message}`);
}

function choose(text, question, multiSelect) {
  const options = text.split('|').map((label) => ({ label, description: '' }));
  const questions = [{ question, header: 'Choice', options, multiSelect }];
  return callWithPermission('AskUserQuestion', { questions }, ({ answers }) => `chose: ${answers[question]}`);
}

function write(text, base = '.') {
  const [, name, content] = /^(\S+) ?(.*)$/s.exec(text);
  const path = join(base, name);
  const reply = callTool('Write', { file_path: path, content });
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  reply('Written.');
}

function describeAttachment(path) {
  const content = readFileSync(path);
  const image = blocks.find(({ source }) => source?.data === content.toString('base64'));
  return `${basename(path)}: ${image?.source.media_type ?? (isUtf8(content) ? content : `${content.length} bytes`)}`;
}

function usageOf(runs, costUSD) {
  const tokens = { inputTokens: 1000 * runs, outputTokens: 50 * runs };
  return runs || costUSD
    ? { [model]: { ...tokens, cacheReadInputTokens: 0, cacheCreationInputTokens: 0, costUSD } }
    : {};
}

async function finish(fields) {
  const runs = run.turns > 0 ? 1 : 0;
  const cost = run.cost ?? 0.01 * runs;
  session.runs += runs;
  session.cost += cost;
  save();
  emit({
    type: 'result',
    subtype: 'success',
    num_turns: Math.max(1, run.turns),
    total_cost_usd: session.cost,
    modelUsage: usageOf(session.runs, session.cost),
    model_usage_since_last_result: usageOf(runs, cost),
    permission_denials: run.denials,
    ...fields,
  });
  await (run.lingers ? forever() : inputClosed);
  await exit(fields.is_error ? 1 : 0);
}

function fail(text, fields = {}, params = {}) {
  const message = { id: randomUUID(), model: '<synthetic>', content: [{ type: 'text', text }] };
  emit({ type: 'assistant', message, is_api_error_message: true, api_error_params: params, ...fields });
  return finish({ is_error: true, result: text, terminal_reason: 'api_error', ...fields });
}

function limit(name, rateLimitType, resetsAt, params) {
  const info = { status: 'rejected', rateLimitType, resetsAt, isUsingOverage: false };
  const clock =
    resetsAt && new Date(resetsAt * 1000).toLocaleTimeString('en-US', { timeStyle: 'short', timeZone: 'UTC' });
  const reset = clock ? ` · resets ${clock.replace(/\s/, '').toLowerCase()} (UTC)` : '';
  emit({ type: 'rate_limit_event', rate_limit_info: info });
  return fail(
    `You've hit your ${name} limit${reset}`,
    { api_error_status: 429, api_error: 'usage_limit_reached' },
    params,
  );
}

const DIRECTIVES = {
  say,
  'answer-file': (path) => say(readFileSync(path, 'utf8')),
  async wait(path) {
    const reply = callBash(`wait-for ${path}`);
    while (!existsSync(path)) await sleep(15);
    reply('The file is there.');
  },
  append(path) {
    callBash(`append-to ${path}`);
    spawn('/bin/sh', ['-c', 'while echo $$ >> "$0"; do /bin/sleep 0.02; done', path], {
      detached: true,
      stdio: 'ignore',
    });
    return forever();
  },
  async chatter(text) {
    const [count, pause = 0] = text.split(/\s+/).map(Number);
    for (let line = 1; line <= count; line++) {
      say(`Line ${line} of ${count}`);
      if (pause > 0) await sleep(pause);
    }
  },
  deny(command) {
    callBash(command)('This command needs approval.', true);
    run.denials.push({ tool_name: 'Bash', tool_input: { command } });
  },
  ask: (command) => callWithPermission('Bash', { command }, () => 'allowed'),
  choose: (text) => choose(text, 'Which one?', false),
  'choose-many': (text) => choose(text, 'Which ones?', true),
  write,
  send: (text) => write(text, /the folder (\S+)/.exec(option('--append-system-prompt'))[1]),
  'read-attachments'() {
    const paths = notes.find((note) => note.startsWith('These files'))?.match(/(?<=^- ).+/gm);
    say(paths?.map(describeAttachment).join('\n') ?? 'No attachments');
  },
  cost: (usd) => Object.assign(run, { cost: Number(usd) }),
  linger: () => Object.assign(run, { lingers: true }),
  limit: (seconds) => limit('5-hour', 'five_hour', inSeconds(seconds)),
  'limit-at': (epoch) => limit('5-hour', 'five_hour', Number(epoch)),
  'limit-no-time': () => limit('usage', 'five_hour'),
  'model-limit': (seconds) => limit('Opus', 'seven_day_opus', inSeconds(seconds), { limit_model: 'Opus' }),
  overloaded: () =>
    fail('API Error: Repeated 529 Overloaded errors. The API is at capacity.', { api_error_status: 529 }),
  error: (text) => fail(text),
  die() {
    console.error('The stand-in died.');
    return exit(1);
  },
  hang: forever,
};

const input = createInterface({ input: process.stdin });
const inputClosed = once(input, 'close');
const { content } = JSON.parse((await once(input, 'line'))[0]).message;
const blocks = typeof content === 'string' ? [{ text: content }] : content;
const [prompt, ...notes] = blocks.flatMap(({ text }) => text ?? []);
input.on('line', (line) => {
  const { response } = JSON.parse(line);
  awaited.get(response?.request_id)?.(response.response);
});
const { pid, env } = process;
const record = { pid, argv, cwd: process.cwd(), prompt, notes, session: id, resumed, forkedFrom, env };
appendFileSync(join(process.env.HOME, 'stand-in-runs.jsonl'), `${JSON.stringify(record)}\n`);

if (resumed && !existsSync(resumedFile)) {
  const errors = [`No conversation found with session ID: ${option('--resume')}`];
  console.error(errors[0]);
  emit({ type: 'result', subtype: 'error_during_execution', is_error: true, num_turns: 0, total_cost_usd: 0, errors });
  await exit(1);
}

const session = resumed ? JSON.parse(readFileSync(resumedFile, 'utf8')) : { script: [], position: 0, runs: 0, cost: 0 };
const script = [];
let applies = true;
for (const [, name, text = ''] of [prompt, ...notes].join('\n').matchAll(/\[([a-z-]+)(?: ([^\]]*))?\]/g)) {
  if (name === 'as') applies = text === env.STAND_IN_NAME;
  else if (applies && Object.hasOwn(DIRECTIVES, name)) script.push({ name, text });
}
if (script.length > 0 || forkedFrom) Object.assign(session, { script, position: 0 });
// It counts wherever it stands in the prompt, since a failing directive before it would end the run.
run.lingers = script.some(({ name }) => name === 'linger');
save();
emit({ type: 'system', subtype: 'init', cwd: process.cwd(), model });

for (let index = session.position; index < session.script.length; index++) {
  const { name, text } = session.script[index];
  session.position = ['wait', 'ask', 'choose', 'choose-many'].includes(name) ? index : index + 1;
  save();
  await DIRECTIVES[name](text);
}
session.position = session.script.length;
if (run.answer === null) say(`Echo: ${prompt}`);
await finish({ is_error: false, result: run.answer, terminal_reason: 'completed' });
