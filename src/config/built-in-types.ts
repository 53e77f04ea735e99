import { MINUTE } from '../clock.js';
import type { JobType } from './config.js';
import { recordOf } from './names.js';

const UNATTENDED = `You are working unattended, so do not wait for answers: where something is unclear, make the \
likeliest assumption and say which.`;

const RESEARCH = `Research this, and change nothing:

{prompt}

${UNATTENDED} Read the code and the primary sources instead of relying on memory.

Your last message is the whole report, in Markdown. Give it a title, then the answer in two or three sentences, then \
the evidence, with a file and line or a link for each claim. Keep what you confirmed apart from what you infer. End \
with what you recommend and what you could not find out.`;

const AUTOPILOT = `Carry this through to the end:

{prompt}

${UNATTENDED} Decide first what done means and how you will check it. Work in small steps that each leave the project \
working, because you may be interrupted, and run its tests as you go. Never weaken a test to make it pass. If one part \
is blocked, go on with the others. Do not push, deploy or delete data unless the task says to.

Your last message is read in chat, so keep it under 20 lines: whether the task is done, what changed, which checks you \
ran and what they showed, and what is left for a person.`;

const REVIEW = `Review this, and change nothing:

{prompt}

${UNATTENDED} Read the work itself and the code around it, and take no description of it on trust. Look for wrong \
behaviour, security holes, lost data and missing tests before style.

Your answer is read in chat. List the findings, worst first, each with its file and line, what goes wrong and the fix, \
and say which of them block approval. Say what you could not check.

Your last line must be exactly "VERDICT: APPROVED" or "VERDICT: NOT APPROVED", without the quotes or any formatting. \
Approve only what can be accepted as it stands: an approval with a condition, or of work that you could not see, is \
NOT APPROVED.`;

const routine = (task: string, answer: string): string => `${task}

Find the notes and tasks through the project's README and agent instructions, and keep to their conventions. If there \
are none, say where you looked and stop. ${UNATTENDED}

Your answer is read in chat, so keep it under 15 lines: ${answer}

{prompt}`;

const INBOX = routine(
  `Triage the new items in this project's notes and tasks. Turn each into a task with a next step and a priority, file \
it as a note, or merge it with its duplicate. Delete nothing, and leave in place what only a person can decide.`,
  'first what is urgent or needs a decision, then where the rest went.',
);

const SWEEP = routine(
  `Tidy the stale items in this project's notes and tasks. Close those that the code or its history shows to be done, \
merge duplicates and mend broken links. Archive instead of deleting. Age alone does not close an item: flag it.`,
  'what you changed and on what evidence, then what you flagged.',
);

const FOCUS = routine(
  `Pick what to do next from this project's notes and tasks, and change nothing. Weigh deadlines, what holds up other \
work, and what is nearly finished.`,
  'at most three items in order, each with why it matters now and its first step, then anything overdue.',
);

/** A type before anything is said about it. */
export const PLAIN_TYPE: Omit<JobType, 'name' | 'description'> = {
  timeoutMs: 10 * MINUTE,
  template: '{prompt}',
  permissions: 'full',
  routines: null,
  report: false,
};

export function builtInTypes(): JobType[] {
  return [
    { ...PLAIN_TYPE, name: 'session', description: 'Give an agent a prompt' },
    {
      ...PLAIN_TYPE,
      name: 'research',
      description: 'Investigate a topic without changing anything, and get a report',
      template: RESEARCH,
      permissions: 'read',
      report: true,
    },
    { ...PLAIN_TYPE, name: 'workflow', description: "Run one of the project's own agent slash commands" },
    {
      ...PLAIN_TYPE,
      name: 'clara',
      description: "Triage, tidy or prioritise the project's notes and tasks",
      routines: recordOf(Object.entries({ inbox: INBOX, sweep: SWEEP, focus: FOCUS })),
    },
    {
      ...PLAIN_TYPE,
      name: 'autopilot',
      description: 'Carry a long task through to the end, unattended',
      timeoutMs: 60 * MINUTE,
      template: AUTOPILOT,
    },
    {
      ...PLAIN_TYPE,
      name: 'review',
      description: 'Review work without changing it, and give a verdict',
      timeoutMs: 60 * MINUTE,
      template: REVIEW,
      permissions: 'read',
    },
    { ...PLAIN_TYPE, name: 'command', description: 'Run a script from the configuration' },
  ];
}
