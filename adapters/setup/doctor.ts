import type { Config } from '../../src/config/config.js';
import { readEnvironment } from '../../src/config/environment.js';
import { ConfigError, type ConfigSource, loadConfig } from '../../src/config/load.js';
import type { Problem } from '../../src/config/problems.js';
import { createMask } from '../../src/secrets.js';
import { type Finding, failed, note, ok } from '../shared/finding.js';
import { checkAgents } from './check-agents.js';
import { checkBot } from './check-bot.js';
import { checkDatabase, checkNode, checkStateFolder } from './check-machine.js';
import { checkProjects, checkSecrets, startUpWarnings } from './check-projects.js';
import { excuseByWorkers } from './check-workers.js';
import { renderReport } from './report.js';

export interface DoctorOptions {
  json?: boolean;
}

/** Checks the set-up and changes nothing, so a bot may be running. */
export async function doctor({ json }: DoctorOptions): Promise<void> {
  const findings = await examine({ cwd: process.cwd(), env: process.env });
  const isWell = findings.every(({ status }) => status !== 'failed');
  console.log(json ? JSON.stringify({ ok: isWell, findings }) : renderReport(findings));
  process.exitCode = isWell ? 0 : 1;
}

async function examine(source: ConfigSource): Promise<Finding[]> {
  const { home } = readEnvironment(source.cwd, source.env, []);
  const machine = [checkNode(process.versions.node), checkStateFolder(home), checkDatabase(home)];
  let config: Config;
  try {
    config = loadConfig(source);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const rest = 'Chat, agents and projects were not checked.';
    const again = note('configuration', rest, 'Run errand doctor again once the configuration loads.');
    return [...machine, ...error.problems.map(problemFinding), again];
  }

  const [chat, agents, projects, bot] = await Promise.all([
    checkChat(config),
    checkAgents(config),
    checkProjects(config),
    checkBot(config),
  ]);
  const read = ok('configuration', config.files.length > 0 ? `Read ${config.files.join(', ')}` : 'Read no file');
  const mask = createMask(config.secrets);
  return [
    ...machine,
    read,
    ...startUpWarnings(config),
    ...chat,
    ...[...agents, ...projects].map((finding) => excuseByWorkers(finding, bot.workers, config)),
    ...checkSecrets(config),
    ...bot.findings,
  ].map((finding) => ({ ...finding, message: mask(finding.message), fix: finding.fix && mask(finding.fix) }));
}

function problemFinding({ file, line, key, message }: Problem): Finding {
  const place = [file && line ? `${file}:${line}` : file, key].filter(Boolean).join(': ');
  return failed('configuration', `${place || 'The configuration'} has a problem.`, message);
}

async function checkChat({ slack, discord, homeChannels }: Config): Promise<Finding[]> {
  const findings: Finding[] = [];
  if (slack) findings.push(...(await (await import('../slack/check.js')).checkSlack(slack, homeChannels.slack ?? '')));
  if (discord) {
    findings.push(...(await (await import('../discord/check.js')).checkDiscord(discord, homeChannels.discord ?? '')));
  }
  if (findings.length > 0) return findings;
  const fix = 'To connect one, run errand init, or put its tokens in .env.';
  return [note('chat', 'No Slack or Discord token is set, so Errand is a chat in the terminal.', fix)];
}
