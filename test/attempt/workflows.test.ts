import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { workbench } from './workbench.js';

test.each([
  ['.claude/commands/ship.md', 'ship'],
  ['.claude/commands/ops/ship.md', 'ops:ship'],
  ['.claude/skills/ship/SKILL.md', 'ship'],
])('%s is the workflow %s', async (file, name) => {
  const { ask, write, standInRuns } = workbench();
  write(file, '[say Shipping $ARGUMENTS now]');
  expect((await ask(`/${name} v2 $&`, { isWorkflow: true }).outcome).answer).toBe('Shipping v2 $& now');
  expect(standInRuns()[0].prompt).toBe(`/${name} v2 $&`);
});

test.each(['clear', '../../notes', 'linked', 'other'])('/%s is refused, with those that exist', async (name) => {
  const { ask, write, project } = workbench();
  for (const file of ['.claude/commands/ship.md', '.claude/skills/audit/SKILL.md', 'notes.md']) write(file, 'Text');
  write('.gemini/commands/other.toml', 'prompt = "Text"');
  symlinkSync(write('../outside.md', 'Text'), join(project, '.claude/commands/linked.md'));
  const run = ask(`/${name}`, { isWorkflow: true });
  const error = `The project has no workflow named ${name} for Claude Code. It has: audit, ship.`;
  expect(await run.outcome).toMatchObject({ reason: 'error', error });
  expect(run.events).toEqual([]);
});

test('a project with no workflows is told where they go', async () => {
  const { error } = await workbench().ask('/ship', { isWorkflow: true }).outcome;
  expect(error).toContain('Add one under .claude/skills or .claude/commands.');
});
