// The least that a chat bot can do, written as the SDKs' own guides would: it answers a mention in a thread.
import { App } from '@slack/bolt';
import { Client, Events, GatewayIntentBits } from 'discord.js';

const { env } = process;

const slack = new App({
  token: env.SLACK_BOT_TOKEN,
  appToken: env.SLACK_APP_TOKEN,
  socketMode: true,
  clientOptions: { slackApiUrl: env.SLACK_API_URL },
});
slack.event('app_mention', ({ event, say }) => say({ text: event.text, thread_ts: event.ts }));
slack.command('/errand', async ({ ack, command, respond }) => {
  await ack();
  await respond(command.text);
});

const discord = new Client({
  intents: [GatewayIntentBits.Guilds, GatewayIntentBits.GuildMessages, GatewayIntentBits.MessageContent],
  rest: { api: env.DISCORD_API_URL },
});
discord.on(Events.MessageCreate, async (message) => {
  if (message.author.bot) return;
  const thread = await message.startThread({ name: 'Echo' });
  await thread.send(message.content);
});
discord.on(Events.InteractionCreate, async (interaction) => {
  await interaction.deferReply();
  await interaction.followUp(interaction.options.getSubcommand());
});
discord.once(Events.ClientReady, async ({ application }) => {
  const options = [{ type: 1, name: 'jobs', description: 'Echo', options: [] }];
  await application.commands.set([{ name: 'errand', description: 'Echo', contexts: [0], options }]);
  console.error('Ready');
});

await slack.start();
await discord.login(env.DISCORD_TOKEN);
