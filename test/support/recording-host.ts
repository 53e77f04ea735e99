import type { ChatHost, CommandSummary, Connection, Incoming } from '../../src/chat/platform.js';

const COMMANDS: CommandSummary[] = [
  {
    name: 'ask',
    summary: 'Start a job',
    arguments: [{ name: 'prompt', description: 'What to do', kind: 'text', required: true }],
    options: [{ name: 'agent', description: 'The agent', kind: 'agent', required: false }],
  },
  {
    name: 'status',
    summary: 'Show a job',
    arguments: [{ name: 'job', description: 'The job', kind: 'job', required: false }],
    options: [],
  },
];

export interface RecordingHost extends ChatHost {
  /** Every delivery, repeats included. */
  received: Incoming[];
  states: Connection[];
  /** The ids of other bots' messages. */
  overheard: string[];
  /** While set, `receive` throws it, as a full disk would make it. */
  failure: Error | null;
  /** The last delivery of each key, in order of first arrival. */
  requests(): Incoming[];
  connections(): number;
}

/** Stands where the core does, and keeps what an adapter hands it. */
export function recordingHost(): RecordingHost {
  const host: RecordingHost = {
    received: [],
    states: [],
    failure: null,
    commands: COMMANDS,
    receive(incoming) {
      if (host.failure) throw host.failure;
      host.received.push(incoming);
    },
    connection: (state) => void host.states.push(state),
    overheard: [],
    overhear: (_place, id) => void host.overheard.push(id),
    homeOpened() {},
    admits: async () => true,
    suggest: async () => [],
    requests: () => [...new Map(host.received.map((incoming) => [incoming.key, incoming])).values()],
    connections: () => host.states.filter(({ state }) => state === 'connected').length,
  };
  return host;
}
