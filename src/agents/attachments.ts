import { lstatSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Refusal } from '../errors.js';
import type { AgentWork } from '../executor/attempt.js';
import { jobFiles } from '../store/job-files.js';

/** As base64 this is 5 MB, the least that a model API takes. A larger image is left to the agent's own tools. */
const LARGEST_IMAGE = 3.75 * 2 ** 20;
const SIGNATURES = {
  'image/png': /^89504e47/,
  'image/jpeg': /^ffd8ff/,
  'image/gif': /^474946383[79]61/,
  'image/webp': /^52494646.{8}57454250/,
};

export interface Image {
  path: string;
  mimeType: string;
  base64: string;
}

export interface Attached {
  /** Holds the copies, and is to be readable at every level. */
  folder: string;
  images: Image[];
  /** Tells the agent where they are. */
  note: string;
}

/** Copies attachments out of the state folder, which can then stay denied as a whole. */
export function stageAttachments(
  files: AgentWork['attachments'],
  home: string,
  scratch: () => string,
): Attached | null {
  if (files.length === 0) return null;
  const folder = join(scratch(), 'attachments');
  const images: Image[] = [];
  const paths = files.map(({ jobId, name }, index) => {
    const source = join(jobFiles(home, basename(jobId)).incoming, name);
    if (name !== basename(name) || !lstatSync(source, { throwIfNoEntry: false })?.isFile()) {
      throw new Refusal('not_found', `The attachment ${name} is no longer stored. Attach it again.`);
    }
    // A folder for each keeps equal names apart, and keeps one named CLAUDE.md from being taken for instructions.
    const place = join(folder, String(index + 1));
    // Codex splits the path of an image at commas.
    const path = join(place, name.replaceAll(',', '_'));
    const content = readFileSync(source);
    mkdirSync(place, { recursive: true });
    writeFileSync(path, content);
    const head = content.toString('hex', 0, 12);
    const mimeType = Object.entries(SIGNATURES).find(([, signature]) => signature.test(head))?.[0];
    if (mimeType && content.length <= LARGEST_IMAGE)
      images.push({ path, mimeType, base64: content.toString('base64') });
    return `- ${path}`;
  });
  return { folder, images, note: ['These files were attached, and are there until you finish:', ...paths].join('\n') };
}
