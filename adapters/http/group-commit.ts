import type { Store } from '../../src/store/store.js';

export type GroupCommit = <Result>(work: () => Result) => Promise<Result>;

interface Member {
  work(): unknown;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** Like `durably`, but requests that arrive together share one transaction, and so one wait for the disk. */
export function groupCommits(store: Store): GroupCommit {
  const waiting: Member[] = [];

  function commit(group: Member[]): void {
    try {
      const results = store.durably(() => group.map(({ work }) => work()));
      for (const [index, { resolve }] of group.entries()) resolve(results[index]);
    } catch (error) {
      // Nothing was stored. Each tries again alone, so that only the one at fault fails.
      for (const member of group) {
        if (group.length === 1) member.reject(error);
        else commit([member]);
      }
    }
  }

  return (work) =>
    new Promise((resolve, reject) => {
      if (waiting.push({ work, resolve, reject }) === 1) setImmediate(() => commit(waiting.splice(0)));
    });
}
