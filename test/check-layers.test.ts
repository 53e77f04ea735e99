import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createScratch } from './support/scratch.js';

test.each([
  ["import { a } from '../adapters/slack/slack.js';", 1],
  ["const a = await import('../adapters/cli/start.js');", 1],
  ["export type { Client } from 'discord.js';", 1],
  ["import Sqlite from 'better-sqlite3';", 1],
  ["import { a } from './adapters/local.js';", 0],
])('in the core, %s makes the layer check exit with %i', (source, status) => {
  const scratch = createScratch();
  for (const folder of ['src', 'adapters']) mkdirSync(join(scratch.root, folder));
  scratch.file('src/a.ts', source);
  expect(spawnSync(process.execPath, ['scripts/check-layers.mjs', scratch.root]).status).toBe(status);
});
