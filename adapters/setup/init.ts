import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readEnvironment } from '../../src/config/environment.js';
import { ConfigError, loadConfig } from '../../src/config/load.js';
import type { Problem } from '../../src/config/problems.js';
import { configWarnings } from '../../src/config/warnings.js';
import { askChat } from './ask-chat.js';
import { askProject } from './ask-project.js';
import { type Dialogue, unattended } from './dialogue.js';
import { givenValues, type InitOptions, type Values } from './given.js';
import { envText, settingsText } from './templates.js';
import { writeNewFiles } from './write-files.js';

/** Makes whichever of `.env` and `errand.yaml` the state folder lacks. Nothing is written until every answer is in. */
export async function init(options: InitOptions): Promise<void> {
  const home = stateFolder();
  const given = await givenValues(options);
  const isGuided = process.stdin.isTTY && process.stdout.isTTY && !options.yes && !options.stdin;
  const dialogue = isGuided ? (await import('./guided.js')).guided() : unattended;

  const [envFile, settingsFile] = [join(home, '.env'), join(home, 'errand.yaml')];
  const oldEnv = [envFile].find(existsSync);
  const oldSettings = [settingsFile, join(home, 'errand.yml')].find(existsSync);
  for (const file of [oldEnv, oldSettings]) {
    if (file) dialogue.warn(`${file} exists, so nothing is saved there. Edit it, or move it away and run init again.`);
  }

  const { ERRAND_PROJECT: _project, ...variables } = given;
  const choices = oldSettings ? null : await askProject(dialogue, home, given, options);
  const values = oldEnv ? null : await askChat(dialogue, variables, options.check);
  const files = [
    ...(values ? [{ path: envFile, text: envText(values) }] : []),
    ...(choices ? [{ path: settingsFile, text: settingsText(choices) }] : []),
  ];
  writeNewFiles(home, files);
  for (const { path } of files) dialogue.say(`Wrote ${path}`);

  review(dialogue, values ?? {}, oldSettings ?? settingsFile);
}

function stateFolder(): string {
  const problems: Problem[] = [];
  const { home } = readEnvironment(process.cwd(), process.env, problems);
  if (problems.length > 0) throw new ConfigError(problems);
  return home;
}

/** Loads the result as `errand start` would here, and says what it would make of it. */
function review(dialogue: Dialogue, saved: Values, settingsFile: string): void {
  const source = { cwd: process.cwd(), env: process.env };
  const { env, locate } = readEnvironment(source.cwd, source.env, []);
  for (const [name, value] of Object.entries(saved)) {
    if (value === '' || env[name]?.trim() === value) continue;
    dialogue.warn(
      `${name} is also set in ${locate(name).file ?? 'the environment'}, which comes first. Remove it there.`,
    );
  }
  const config = loadConfig(source);
  if (!config.files.includes(settingsFile)) {
    dialogue.warn(`Started here, Errand reads ${config.files.at(-1)} in place of ${settingsFile}.`);
  }
  for (const warning of configWarnings(config)) dialogue.warn(warning);
  const then = config.primary === null ? '' : ', and write "@Errand help" in chat';
  dialogue.end(`Now run "errand start"${then}. "errand doctor" checks the set-up at any time.`);
}
