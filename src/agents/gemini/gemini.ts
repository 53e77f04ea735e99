import { existsSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { isInside } from '../../config/paths.js';
import { acpDriver } from '../acp/acp.js';
import { GEMINI } from '../acp/profiles.js';
import { type Driver, isUuid, type Request } from '../driver.js';
import { contextLost, SessionLost } from '../verdicts.js';
import { talkToGemini } from './conversation.js';
import { GEMINI_CLI, geminiLaunch } from './launch.js';
import { chatToImport } from './saved-chat.js';

const APPROVAL_MODES = { read: 'default', edit: 'auto_edit', full: 'yolo' };
const MENTION = /(?<!\\)@("[^"\n]*"|(?:\\.|[^\s,;!?()[\]{}"'`])+)/g;
/** Headless, only this tool puts an image before the model: an `@` mention skips it. */
const SEE_IMAGES = '\nLook at each image with read_file before you answer.';

export const gemini: Driver = {
  ...GEMINI_CLI,
  overAcp: () => acpDriver(GEMINI),
  isSessionId: isUuid,
  prepare(request) {
    const { args, env } = geminiLaunch(request);
    return {
      // The project's settings are loaded, or not, before --skip-trust takes effect.
      args: [
        '--output-format',
        'stream-json',
        '--skip-trust',
        '--approval-mode',
        APPROVAL_MODES[request.permissions],
        ...args,
        ...sessionArgs(request),
      ],
      env,
      listen(link) {
        link.send(asPlainText(request) + (request.attached?.images.length ? SEE_IMAGES : ''));
        link.endInput();
        return talkToGemini(gemini, request, link);
      },
    };
  },
};

/** Gemini resumes a session only in its own folder, and has no fork. Importing the saved chat gives a new one anywhere. */
function sessionArgs(request: Request): string[] {
  const { session } = request;
  if (!session) return [];
  const chat = chatToImport(request, session);
  if (chat) return [`--session-file=${chat}`];
  if (session.fork) throw new SessionLost(contextLost(gemini, session.id));
  return ['--resume', session.id];
}

/**
 * A space disarms a leading slash. `@name` pulls in files of the project alone, but does so by any part of a name and
 * without asking the policy, so it is escaped where it could mean one of Errand's.
 */
function asPlainText({ prompt, notes, guarded, cwd }: Request): string {
  const exposed = guarded.filter((path) => existsSync(path) && isInside(path, cwd));
  const text = [prompt, ...notes].join('\n\n').replace(MENTION, (mention, written: string) => {
    const name = written.replace(/["\\]|(?<=\w)\.$|[:#]L?\d.*/g, '').toLowerCase();
    const target = resolve(cwd.toLowerCase(), name);
    const couldMean = (path: string): boolean =>
      name.includes('*') ||
      relative(cwd, path).toLowerCase().includes(name) ||
      (target.startsWith(cwd.toLowerCase()) && path.toLowerCase().startsWith(target)) ||
      target.startsWith(path.toLowerCase());
    return exposed.some(couldMean) ? `\\${mention}` : mention;
  });
  return text.startsWith('/') ? ` ${text}` : text;
}
