import { extname } from 'node:path';
import { clipBytes } from './text.js';

/** A name that is no path, option or hidden file, and differs from those `taken` even where case is ignored. */
export function safeName(name: string, taken: string[]): string {
  const plain = name
    .normalize()
    .replace(/[^\p{L}\p{M}\p{N}._-]+/gu, '_')
    .replace(/^[._-]+/, '');
  const extension = clipBytes(extname(plain), 20);
  const stem = clipBytes(plain.slice(0, plain.length - extname(plain).length), 100) || 'file';
  for (let copy = 1; ; copy++) {
    const candidate = `${stem}${copy === 1 ? '' : `-${copy}`}${extension}`;
    if (!taken.some((other) => other.toLowerCase() === candidate.toLowerCase())) return candidate;
  }
}
