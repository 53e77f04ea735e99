import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { AgentCapabilities, ContentBlock } from '@agentclientprotocol/sdk/unstable';
import { isInside } from '../../config/paths.js';
import type { Request } from '../driver.js';
import { isGuarded } from '../guarded-paths.js';
import type { Profile } from './profiles.js';

const MENTION = /(?<!\w)@(?:"([^"\n]+)"|'([^'\n]+)'|([\w~./\\-]+))/g;

export function promptOf(request: Request, profile: Profile, able: AgentCapabilities): ContentBlock[] {
  const { prompt, notes, instructions, session, attached } = request;
  const isTold = profile.launchSets.includes('instructions') || able.sessionCapabilities?.systemPrompt;
  const opening = session ? [] : [...(profile.openingNotes?.(request) ?? []), ...(isTold ? [] : [instructions])];
  // Agents look for their commands after any white space, so only words disarm one.
  const message = /^\s*[/$!]/.test(prompt) ? `Message: ${prompt}` : prompt;
  const texts = [message, ...notes, ...opening].filter((text) => text.trim() !== '');
  const images = able.promptCapabilities?.image ? (attached?.images ?? []) : [];
  return [
    ...texts.map((text) => ({ type: 'text' as const, text: withoutOutsideMentions(text, request) })),
    ...images.map(({ mimeType, base64 }) => ({ type: 'image' as const, mimeType, data: base64 })),
  ];
}

/** Some agents pull in the file that `@path` names, wherever it is. */
function withoutOutsideMentions(text: string, { cwd, guarded, env }: Request): string {
  return text.replace(MENTION, (mention, double?: string, single?: string, bare?: string) => {
    const written = (double ?? single ?? bare ?? '').replace(/^~(?=\/)/, () => env.HOME ?? '~');
    const paths = [written, written.replace(/(?<=\w)\.+$/, '')].map((path) => resolve(cwd, path)).filter(existsSync);
    return paths.some((path) => !isInside(path, cwd) || isGuarded(path, guarded)) ? `@ ${mention.slice(1)}` : mention;
  });
}
