import { pino } from 'pino';
import { expect, onTestFinished } from 'vitest';
import { createDiscord } from '../../../adapters/discord/discord.js';
import { type FakeDiscord, type FakeDiscordOptions, startFakeDiscord } from '../fake-discord.js';
import { recordingHost } from '../recording-host.js';

export function adapterFor({ env }: Pick<FakeDiscord, 'env'>, token = env.DISCORD_TOKEN) {
  return createDiscord({ token, apiUrl: env.DISCORD_API_URL }, pino({ level: 'silent' }));
}

/** A server, an adapter and a host that last for one test. Nothing is connected yet. */
export async function discordBench(options?: FakeDiscordOptions & { token?: string }) {
  const fake = await startFakeDiscord(options);
  const platform = adapterFor(fake, options?.token);
  const host = recordingHost();
  onTestFinished(async () => {
    await platform.close();
    await fake.close();
    expect(fake.violations).toEqual([]);
  });
  const bench = {
    fake,
    platform,
    host,
    alice: fake.users.alice,
    dev: { channel: fake.channels.dev, thread: null },
    async connect() {
      platform.connect(host);
      await fake.connected();
      await expect.poll(host.connections).toBe(1);
      return bench;
    },
    /** The first `count` requests, once they have arrived. */
    async requests(count: number) {
      await expect.poll(host.requests).toHaveLength(count);
      return host.requests();
    },
  };
  return bench;
}

export const connectedBench = async (options?: FakeDiscordOptions) => (await discordBench(options)).connect();
