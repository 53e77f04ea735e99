// Measures the built bot beside its floors. docs/performance.md gives the method.
import { cpus, loadavg } from 'node:os';
import { describe, HEADING } from './figures.mjs';
import { ack, card, idle } from './measures/chat.mjs';
import { cli } from './measures/cli.mjs';
import { history } from './measures/history.mjs';
import { leak, long, rate } from './measures/jobs.mjs';
import { cleanUp } from './site.mjs';

const MEASURES = { card, ack, rate, long, history, idle, leak, cli };

function refuse(message) {
  console.error(message);
  process.exit(2);
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(MEASURES);
const unknown = names.find((name) => !Object.hasOwn(MEASURES, name));
if (unknown) refuse(`There is no measure "${unknown}". Choose from: ${Object.keys(MEASURES).join(', ')}.`);
if (process.platform !== 'linux') refuse('The benchmark reads memory from /proc. Run it on Linux.');
process.once('SIGINT', () => cleanUp().finally(() => process.exit(130)));

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}, load ${loadavg()[0].toFixed(2)}\n`);
console.log(HEADING);
for (const name of names) {
  try {
    for await (const row of MEASURES[name]()) {
      console.log(describe(row));
      if (!row.target.holds(row.figure, row.floor)) process.exitCode = 1;
    }
  } finally {
    await cleanUp();
  }
}
