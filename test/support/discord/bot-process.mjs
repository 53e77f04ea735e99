// The Discord adapter in a process of its own. Arguments: the compiled adapter, then the modules to load, in order.
import { pino } from 'pino';

const [adapter, ...modules] = process.argv.slice(2);
for (const name of modules) await import(name);
const { createDiscord } = await import(adapter);

const settings = { token: process.env.DISCORD_TOKEN, apiUrl: process.env.DISCORD_API_URL };
const platform = createDiscord(settings, pino({ level: 'silent' }));
platform.connect({
  commands: [{ name: 'help', summary: 'Lists the commands', arguments: [], options: [] }],
  connection: ({ state }) => console.log(state),
  suggest: async () => [],
  receive({ kind, place, text, key }) {
    if (kind !== 'message') return;
    void platform.upload(place, { name: 'echo.txt', content: Buffer.from(text) }, { key: key.slice(-25), title: text });
  },
});

// It never calls exit, so it ends only if the adapter leaves nothing behind.
process.stdin.resume().on('end', () => platform.close());
console.log('started');
