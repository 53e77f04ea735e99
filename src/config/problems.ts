/** Where a setting was written. `file` is null for a variable of the process and for settings given in code. */
export interface Place {
  file: string | null;
  line: number | null;
  key: string | null;
}

export interface Problem extends Place {
  /** What is wrong, and then the fix. */
  message: string;
}

export type KeyPath = readonly PropertyKey[];

/** Notes a problem with a key, so that loading can go on and find the others. */
export type Report = (path: KeyPath, message: string) => void;

/** Everything that is wrong with the configuration. The message is ready to print and holds no secret. */
export class ConfigError extends Error {
  override readonly name = 'ConfigError';

  constructor(readonly problems: Problem[]) {
    const count = problems.length === 1 ? 'a problem' : `${problems.length} problems`;
    super([`The configuration has ${count}:`, ...problems.map(describeProblem)].join('\n  '));
  }
}

function describeProblem({ file, line, key, message }: Problem): string {
  return [file && line ? `${file}:${line}` : file, key, message].filter(Boolean).join(': ');
}
