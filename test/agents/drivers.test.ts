import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { billingOf, isSessionId } from '../../src/agents/drivers.js';
import { guardedPaths } from '../../src/agents/guarded-paths.js';
import { workbench } from '../attempt/workbench.js';
import { jsonLines, printing } from './replay.js';

const THREAD = '01a290de-4885-7531-af6e-455d024091c2';

test.each([
  ['claude', 'ANTHROPIC_API_KEY'],
  ['gemini', 'GEMINI_API_KEY'],
  ['codex', 'CODEX_API_KEY'],
  ['grok', 'XAI_API_KEY'],
  ['vibe', 'MISTRAL_API_KEY'],
])('%s bills a key when it is handed %s', (driver, name) => {
  const { agent, config } = workbench({ driver });
  expect(billingOf(agent, config)).toBe('login');
  config.env[name] = 'key';
  expect(billingOf(agent, config)).toBe('api_key');
  agent.env.set[name] = '';
  expect(billingOf(agent, config)).toBe('login');
});

test.each(['claude', 'gemini', 'codex'])('only a UUID is a session of %s', (driver) => {
  const { agent } = workbench({ driver });
  expect([THREAD, 'latest', '5', '--last', `${THREAD} `].filter((id) => isSessionId(agent, id))).toEqual([THREAD]);
});

test('a state folder that holds the project is denied around it', () => {
  const { config, home, project } = workbench();
  writeFileSync(join(home, 'errand.db'), '');
  const paths = guardedPaths({ ...config, home }, project).filter((path) => path.startsWith(home));
  expect(paths).toEqual(['.env', 'errand.yaml', 'errand.db'].map((name) => join(home, name)));
});

test("Codex's saved thread gives its quota, and a limit's reset to the second", async () => {
  const message = 'You’ve hit your usage limit. Try again at 2:35 AM.';
  const output = jsonLines({ type: 'thread.started', thread_id: THREAD }, { type: 'turn.failed', error: { message } });
  const { ask, home } = printing('codex', output, 'exit 1');
  const reset = Math.round(Date.now() / 1000) + 3600;
  const payload = {
    type: 'token_count',
    rate_limits: { primary: { used_percent: 100, window_minutes: 300, resets_at: reset } },
  };
  const folder = join(home, '.codex/sessions/2026/12/20');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `rollout-${THREAD}.jsonl`), jsonLines({ timestamp: new Date(reset * 1000), payload }));

  const run = ask('Hi');
  expect((await run.outcome).setback).toEqual({ kind: 'limit', retryAt: reset * 1000, model: null });
  expect(run.last('quota').windows).toEqual([{ name: 'five_hour', used: 1, resetAt: reset * 1000 }]);
});

test("Gemini's prompt is changed only where a mention could mean one of Errand's files", async () => {
  const { ask, write, read } = printing('gemini', '', 'cat > prompt');
  write('.env', '');
  await ask('Mail a@example.com about @src/app.ts, @types/node and @env').outcome;
  expect(read('prompt')).toBe(String.raw`Mail a@example.com about @src/app.ts, @types/node and \@env`);
});
