import { pino } from 'pino';
import { createSlack } from '../../adapters/slack/slack.js';
import { startFakeSlack } from '../support/fake-slack.js';
import { settingsFor } from '../support/slack/adapter.js';
import { platformContract } from './contract.js';

platformContract('Slack', async () => {
  const fake = await startFakeSlack();
  return { fake, platform: createSlack(settingsFor(fake), pino({ level: 'silent' })) };
});
