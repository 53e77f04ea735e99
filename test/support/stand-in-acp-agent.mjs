#!/usr/bin/env node
// A small ACP agent. Its prompt is a JSON list of steps; any other prompt is echoed.
//
//   {"say": TEXT}                  say it, a word at a time
//   {"ask": TOOL_CALL}             announce the call, ask by its id alone, and say the kind of the option chosen
//   {"use": TOOL_CALL}             make the call without asking
//   {"cost": USD}                  add to the session's cost
//   {"stop": REASON}               end the turn with that stop reason
//   {"fail": JSON_RPC_ERROR}       answer the prompt with that error
//   {"print": TEXT}                write a line that is not part of the protocol
//   {"die": true}, {"hang": true}
//
// $STAND_IN_OFFERS is JSON that overrides OFFERS. Sessions are kept in $HOME, and so is acp-requests.jsonl.
import { randomUUID } from 'node:crypto';
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const OFFERS = {
  protocolVersion: 1,
  agentCapabilities: { loadSession: true, promptCapabilities: { image: true }, sessionCapabilities: { fork: {} } },
  authMethods: [],
  modes: ['auto-approve', 'default'],
  runningTotals: false,
  ...JSON.parse(process.env.STAND_IN_OFFERS ?? '{}'),
};
const SETTINGS = {
  modes: { currentModeId: OFFERS.modes[0], availableModes: OFFERS.modes.map((id) => ({ id, name: id })) },
  configOptions: [
    {
      id: 'brain',
      name: 'Model',
      category: 'model',
      type: 'select',
      currentValue: 'small',
      options: ['small', 'large'].map((value) => ({ value, name: value })),
    },
  ],
};

const awaited = new Map();
const send = (message) => console.log(JSON.stringify({ jsonrpc: '2.0', ...message }));
const fileOf = (id) => join(process.env.HOME, `acp-${id}.json`);
let session;

const save = () => writeFileSync(fileOf(session.id), JSON.stringify(session));
const update = (sessionUpdate, fields) =>
  send({ method: 'session/update', params: { sessionId: session.id, update: { sessionUpdate, ...fields } } });
const tellCost = () => update('usage_update', { used: 1, size: 9, cost: { amount: session.cost, currency: 'USD' } });

function say(text) {
  const messageId = randomUUID();
  for (const word of text.split(/(?<= )/))
    update('agent_message_chunk', { messageId, content: { type: 'text', text: word } });
  session.said.push(text);
}

function open(state) {
  session = state;
  save();
  return { sessionId: session.id, ...SETTINGS };
}

async function call(toolCall, asks) {
  const toolCallId = randomUUID();
  update('tool_call', { toolCallId, title: 'A tool', status: 'pending', ...toolCall });
  let decision = 'allow_once';
  if (asks) {
    const options = ['allow_always', 'allow_once', 'reject_once'].map((kind) => ({ optionId: kind, name: kind, kind }));
    const params = { sessionId: session.id, toolCall: { toolCallId, title: null }, options };
    send({ id: toolCallId, method: 'session/request_permission', params });
    decision = (await new Promise((resolve) => awaited.set(toolCallId, resolve))).outcome.optionId;
  }
  update('tool_call_update', { toolCallId, status: decision === 'allow_once' ? 'completed' : 'failed' });
  if (asks) say(decision);
}

const METHODS = {
  initialize: () => OFFERS,
  authenticate: () => ({}),
  'session/set_mode': () => ({}),
  'session/set_config_option': () => SETTINGS,
  'session/new': () => open({ id: `s-${randomUUID()}`, said: [], cost: 0, prompts: 0 }),
  'session/fork': () => open({ ...session, id: `s-${randomUUID()}` }),
  'session/load'({ sessionId }) {
    if (!existsSync(fileOf(sessionId))) throw { code: -32602, message: `Session not found: ${sessionId}` };
    session = JSON.parse(readFileSync(fileOf(sessionId), 'utf8'));
    for (const text of session.said.splice(0)) say(text);
    update('tool_call', { toolCallId: 'old', title: 'An old edit', kind: 'edit', status: 'completed' });
    return SETTINGS;
  },
  async 'session/prompt'({ prompt: [{ text }] }) {
    let stopReason = 'end_turn';
    for (const step of text.startsWith('[{') ? JSON.parse(text) : [{ say: `Echo: ${text}` }]) {
      if (step.say) say(step.say);
      if (step.ask || step.use) await call(step.ask ?? step.use, Boolean(step.ask));
      if (step.cost) {
        session.cost += step.cost;
        tellCost();
      }
      if (step.print) console.log(step.print);
      if (step.fail) throw step.fail;
      if (step.die) process.exit(3);
      if (step.hang) await new Promise(() => {});
      stopReason = step.stop ?? stopReason;
    }
    session.prompts++;
    save();
    const times = OFFERS.runningTotals ? session.prompts : 1;
    const [inputTokens, outputTokens, cachedReadTokens, totalTokens] = [100, 10, 30, 140].map((n) => n * times);
    return { stopReason, usage: { inputTokens, outputTokens, cachedReadTokens, totalTokens } };
  },
};

createInterface({ input: process.stdin }).on('line', async (line) => {
  const { id, method, params, result } = JSON.parse(line);
  if (!method) return awaited.get(id)(result);
  if (id === undefined) return;
  const record = { method, params, argv: process.argv.slice(2), env: process.env };
  appendFileSync(join(process.env.HOME, 'acp-requests.jsonl'), `${JSON.stringify(record)}\n`);
  try {
    send({ id, result: await METHODS[method](params) });
  } catch (error) {
    send({ id, error: error instanceof Error ? { code: -32603, message: error.message } : error });
  }
});
