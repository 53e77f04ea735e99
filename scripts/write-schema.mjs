// Writes errand.schema.json from the built settings schema.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { settingsJsonSchema } from '../dist/adapters/setup/json-schema.js';

const root = fileURLToPath(new URL('..', import.meta.url));
writeFileSync(`${root}errand.schema.json`, JSON.stringify(settingsJsonSchema(), null, 2));
execFileSync(`${root}node_modules/.bin/biome`, ['format', '--write', 'errand.schema.json'], { cwd: root });
