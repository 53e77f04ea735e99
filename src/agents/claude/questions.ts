import { z } from 'zod';
import { WITHDRAWN } from '../../executor/open-questions.js';
import type { Link } from '../../executor/supervise.js';
import { approvalOf, type Call, namesGuarded, OFF_LIMITS } from '../approvals.js';
import type { Request } from '../driver.js';
import { describeStep, type RunRecord } from '../run-record.js';
import type { ControlRequest } from './events.js';

export const QUESTION_TOOL = 'AskUserQuestion';
const FILE_TOOLS = ['Read', 'Write', 'Edit', 'NotebookEdit'];

const choices = z.array(
  z.object({
    question: z.string(),
    options: z.array(z.object({ label: z.string(), description: z.string().nullish() })).min(1),
    multiSelect: z.boolean().default(false),
  }),
);

type Input = Record<string, unknown>;
type Decision = { behavior: 'allow'; updatedInput: Input } | { behavior: 'deny'; message: string };

/** Puts Claude Code's requests for permission, and its own questions, to people. */
export function relayQuestions(request: Request, link: Link, record: RunRecord) {
  const open = new Map<string, AbortController>();
  const respond = (response: object): void => link.send(`${JSON.stringify({ type: 'control_response', response })}\n`);

  async function approve(tool: string, input: Input, signal: AbortSignal): Promise<Decision> {
    const call = callOf(tool, input);
    const answer = namesGuarded(call, request) ? OFF_LIMITS : await link.ask(approvalOf(call, request.cwd), signal);
    if (answer.granted) return { behavior: 'allow', updatedInput: input };
    if (answer !== WITHDRAWN) record.denied.add(`${tool}: ${describeStep(tool, input)}`);
    return { behavior: 'deny', message: answer.reason };
  }

  async function choose(input: Input, signal: AbortSignal): Promise<Decision> {
    const questions = choices.safeParse(input.questions).data;
    if (!questions) return { behavior: 'deny', message: 'Only multiple-choice questions can be asked this way.' };
    const answers: [string, string][] = [];
    for (const { question: text, options: offered, multiSelect: multiple } of questions) {
      const options = offered.map(({ label, description }) => ({ label, description: description || null }));
      const answer = await link.ask({ kind: 'choice', text, options, multiple }, signal);
      if (!answer.granted) return { behavior: 'deny', message: answer.reason };
      answers.push([text, answer.chosen.join(', ')]);
    }
    return { behavior: 'allow', updatedInput: { ...input, answers: Object.fromEntries(answers) } };
  }

  return {
    withdraw: (id: string): void => open.get(id)?.abort(),
    async relay({ request_id, request: { subtype, tool_name: tool, input = {} } }: ControlRequest): Promise<void> {
      if (subtype !== 'can_use_tool' || !tool) {
        return respond({ subtype: 'error', request_id, error: `Errand does not answer ${subtype}.` });
      }
      const withdrawal = new AbortController();
      const { signal } = withdrawal;
      open.set(request_id, withdrawal);
      const response = await (tool === QUESTION_TOOL ? choose(input, signal) : approve(tool, input, signal));
      open.delete(request_id);
      if (!signal.aborted) respond({ subtype: 'success', request_id, response });
    },
  };
}

function callOf(tool: string, input: Input): Call {
  const command = typeof input.command === 'string' ? input.command : null;
  const paths = FILE_TOOLS.includes(tool) ? [input.file_path ?? input.notebook_path] : [];
  const isPlainShell = tool === 'Bash' && command !== null && !input.dangerouslyDisableSandbox;
  return {
    tool,
    command,
    paths: paths.filter((path) => typeof path === 'string'),
    detail: isPlainShell ? command : JSON.stringify(input, null, 2),
  };
}
