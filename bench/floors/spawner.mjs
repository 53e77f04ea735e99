// The least that a job runner can do: it starts the agent, parses its lines, and stores nothing.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

let lines = 0;

async function run(agent, prompt) {
  const child = spawn(agent);
  child.stdin.end(`${prompt}\n`);
  createInterface({ input: child.stdout }).on('line', (line) => {
    if (JSON.parse(line).type === 'assistant') lines++;
  });
  await once(child, 'close');
}

process.on('message', async ({ agent, prompt, jobs, atOnce }) => {
  const began = performance.now();
  let left = jobs;
  lines = 0;
  const work = async () => {
    while (left-- > 0) await run(agent, prompt);
  };
  await Promise.all(Array.from({ length: atOnce }, work));
  process.send({ ms: performance.now() - began, lines });
});
console.error('Ready');
