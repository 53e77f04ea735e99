import { adapterFor } from '../support/discord/bench.js';
import { startFakeDiscord } from '../support/fake-discord.js';
import { platformContract } from './contract.js';

platformContract('Discord', async () => {
  const fake = await startFakeDiscord();
  return { fake, platform: adapterFor(fake) };
});
