import type { PathBase } from './paths.js';
import type { KeyPath, Report } from './problems.js';

/** What turning checked settings into their final form needs to know about the file that they came from. */
export interface Scope {
  report: Report;
  /** The base for a path written at this key. */
  baseAt(path: KeyPath): PathBase;
  /** Reports `name` unless it is a key of `known`, or of an entry that was left out for a fault of its own. */
  requireName(path: KeyPath, kind: 'agent' | 'project', name: string, known: object): void;
}
