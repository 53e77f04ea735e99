import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { createSlack } from '../../../adapters/slack/slack.js';
import type { FakeChatOptions } from '../fake-chat.js';
import { type FakeSlack, startFakeSlack } from '../fake-slack.js';
import { recordingHost } from '../recording-host.js';

export function settingsFor({ env }: FakeSlack) {
  return {
    botToken: env.SLACK_BOT_TOKEN,
    appToken: env.SLACK_APP_TOKEN,
    apiUrl: env.SLACK_API_URL,
    command: '/errand',
  };
}

/** A server and an adapter for it, both closed when the test ends. */
export async function startSlack(settings = {}, options: FakeChatOptions = {}) {
  const fake = await startFakeSlack(options);
  const logged: { level: number; msg: string }[] = [];
  const log = pino({ level: 'debug' }, { write: (entry) => void logged.push(JSON.parse(entry)) });
  const platform = createSlack({ ...settingsFor(fake), ...settings }, log);
  const host = recordingHost();
  onTestFinished(async () => {
    await platform.close();
    await fake.close();
  });
  return {
    fake,
    platform,
    host,
    logged,
    alice: fake.users.alice,
    dev: { channel: fake.channels.dev, thread: null },
    callsTo: (name) => fake.calls.filter((call) => call.name === name),
    async connect() {
      platform.connect(host);
      await fake.connected();
    },
  };
}
