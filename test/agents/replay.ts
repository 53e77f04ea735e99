import { existsSync, readFileSync } from 'node:fs';
import type { DriverName } from '../../src/agents/built-in.js';
import { workbench } from '../attempt/workbench.js';

const fixture = (name: string): string => {
  const url = new URL(`../fixtures/transcripts/${name}`, import.meta.url);
  return existsSync(url) ? readFileSync(url, 'utf8') : '';
};
const INDEX = JSON.parse(fixture('index.json'));

export const transcript = (driver: DriverName, name: string): string => fixture(`${driver}/${name}.stdout`);
export const jsonLines = (...events: object[]): string => events.map((event) => `${JSON.stringify(event)}\n`).join('');

/** A workbench whose agent is a shell that prints `stdout` and `stderr`, and then runs `ending`. */
export function printing(driver: DriverName, stdout: string, ending = 'exit 0', stderr = '') {
  const bench = workbench({
    driver,
    command: '/bin/sh',
    commandArgs: ['-c', `cat err >&2; cat out; ${ending}`, 'cli'],
  });
  bench.write('out', stdout);
  bench.write('err', stderr);
  return bench;
}

export function replay(driver: DriverName, name: string, ending = `exit ${INDEX[driver].exitCodes[name]}`) {
  return printing(driver, transcript(driver, name), ending, fixture(`${driver}/${name}.stderr`));
}
