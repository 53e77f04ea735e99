/** What the client does itself. Every other word goes to the bot, which alone knows the grammar. */
export const FLAGS = {
  json: { spellings: ['--json'], description: 'Print JSON' },
  wait: { spellings: ['-w', '--wait'], description: 'Wait for the job, print its answer and exit with its code' },
  follow: {
    spellings: ['-f', '--follow'],
    description: 'Print the whole log, and follow it until the job ends',
    only: 'logs',
  },
  csv: { spellings: ['--csv'], description: 'Print the spend of the period as CSV', only: 'cost' },
  help: { spellings: ['-h', '--help'], description: 'Show this' },
} satisfies Record<string, Flag>;

export interface Flag {
  spellings: string[];
  description: string;
  only?: string;
}

export interface Invocation {
  /** The command's name comes first. */
  words: string[];
  /** The words after `--`. */
  literal: string[];
  flags: Set<keyof typeof FLAGS>;
}

export function readArguments(argv: string[]): Invocation {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const invocation: Invocation = { words: [], literal: argv.slice(end + 1), flags: new Set() };
  for (const word of argv.slice(0, end)) {
    const command = invocation.words[0]?.toLowerCase();
    const isMeant = ({ spellings, only }: Flag): boolean => spellings.includes(word) && (!only || only === command);
    const flag = (Object.keys(FLAGS) as (keyof typeof FLAGS)[]).find((name) => isMeant(FLAGS[name]));
    if (flag) invocation.flags.add(flag);
    else invocation.words.push(word);
  }
  return invocation;
}
