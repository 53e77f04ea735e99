import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MINUTE } from '../../src/clock.js';
import { until } from '../support/bot.js';
import { PLATFORMS, startChatBot } from '../support/chat.js';

describe.each(PLATFORMS)('on %s', (platform) => {
  test('research is read-only and comes back as a file, and the thread may then go on to edit', async () => {
    const { chat, bot, ask, reply } = await startChatBot(platform);
    const thread = ask('research our caching [say # Caching]');
    const file = await until(() => chat.posts(thread).flatMap(({ files }) => files)[0]);
    expect(file).toEqual({ name: `${bot.jobs()[0].id}.md`, content: '# Caching' });
    expect(bot.scratch.runs()[0].prompt).toMatch(/^Research this.*our caching.*whole report/s);

    reply(thread, 'now do it');
    await chat.postShowing(thread, 'Echo: now do it');
    expect(bot.jobs()).toMatchObject([
      { type: 'research', prompt: 'our caching [say # Caching]', request: { permissions: 'read' } },
      { type: 'session', request: { permissions: 'edit' } },
    ]);
  });

  test("workflow runs one of the project's own slash commands, and no other", async () => {
    const { chat, bot, ask } = await startChatBot(platform);
    mkdirSync(join(bot.scratch.project, '.claude/commands'), { recursive: true });
    writeFileSync(join(bot.scratch.project, '.claude/commands/release.md'), '[say Released]');
    await chat.postShowing(ask('workflow release 1.2'), 'Released');
    await chat.postShowing(ask('workflow clear'), /clear.*release/s);
    expect(bot.scratch.runs()).toHaveLength(1);
  });

  test('clara takes a routine, and autopilot has an hour', async () => {
    const { chat, bot, alice, ask } = await startChatBot(platform);
    await chat.postShowing(ask('clara sweep only the $& ones'), /Tidy the stale items.*only the \$& ones/s);
    await chat.postShowing(ask('clara swep'), 'Did you mean sweep');
    await chat.slash(alice, chat.channels.app, 'autopilot port it to ESM');
    await expect
      .poll(() => bot.jobs()[1])
      .toMatchObject({ type: 'autopilot', status: 'done', request: { timeoutMs: 60 * MINUTE } });
  });

  test('a type from the configuration is a command word', async () => {
    const types = {
      'triage-bug': { template: 'Triage this report: {prompt}', permissions: 'read', description: 'Triage a bug' },
    };
    const { chat, bot, alice, ask } = await startChatBot(platform, { settings: { types } });
    await chat.postShowing(ask('Triage-bug it crashes'), 'Echo: Triage this report: it crashes');
    await chat.postShowing(ask('help'), 'Triage a bug');
    await chat.slash(alice, chat.channels.app, 'triage-bug it hangs');
    await expect.poll(() => bot.jobs().map(({ type }) => type)).toEqual(['triage-bug', 'triage-bug']);
  });
});

test('however many types are configured, Discord takes the command, and all of them can be reached', async () => {
  const names = Array.from({ length: 30 }, (_, index) => `type-${index}`);
  const types = Object.fromEntries(
    names.map((name) => [name, { template: `${name}: {prompt}`, description: 'Words. '.repeat(20) }]),
  );
  const { chat, bot, alice } = await startChatBot('discord', { settings: { types } });
  await chat.slash(alice, chat.channels.app, 'quota');
  await chat.whisperShowing(alice, 'is available');
  await chat.slash(alice, chat.channels.app, 'any_command type-29 go');
  await expect.poll(() => bot.jobs()).toMatchObject([{ type: 'type-29', prompt: 'go' }]);
});
