/** What a worker says of itself in each heartbeat. */
export interface Profile {
  name: string;
  concurrency: number;
  /** `account` is null unless its configuration names a shared one. `notional` means a subscription. */
  agents: { name: string; account: string | null; notional: boolean }[];
  projects: { name: string; folder: string }[];
  commands: string[];
  /** How long it may be silent before it counts as dead. */
  timeoutMs: number;
  /** It finishes what it has, and takes no more. */
  draining: boolean;
}
