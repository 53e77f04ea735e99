import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ConfigError, loadConfig } from '../../src/config/load.js';

export const SLACK = { SLACK_BOT_TOKEN: 'xoxb-1-bot-token', SLACK_APP_TOKEN: 'xapp-1-app-token' };
export const DISCORD = { DISCORD_TOKEN: 'discord.bot.token' };

/** A scratch machine with these files: HOME is `home`, the current folder is `app`, and PATH is `bin`. */
export function machine(files: Record<string, string | Buffer> = {}) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'errand-config-')));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const at = (path: string) => join(root, path);
  const write = (path: string, content: string | Buffer) => {
    mkdirSync(dirname(at(path)), { recursive: true });
    writeFileSync(at(path), content, { mode: path.startsWith('bin/') ? 0o755 : 0o600 });
  };
  mkdirSync(at('app'));
  for (const [path, content] of Object.entries(files)) write(path, content);

  const load = (env = {}, settings?: unknown) =>
    loadConfig({ cwd: at('app'), env: { HOME: at('home'), PATH: at('bin'), ...env }, settings });
  /** The lines of the error, without the heading and the scratch folder. */
  const problems = (env = {}, settings?: unknown) => {
    try {
      load(env, settings);
      return [];
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      return error.message.replaceAll(`${root}/`, '').split('\n  ').slice(1);
    }
  };
  return { at, write, load, problems };
}

export const withYaml = (text: string) => machine({ 'app/errand.yaml': text });
export const withDotenv = (text: string) => machine({ 'app/.env': text });
