import { acpDriver } from './acp/acp.js';
import { GROK, VIBE } from './acp/profiles.js';
import { claude } from './claude/claude.js';
import { codex } from './codex/codex.js';
import type { Driver } from './driver.js';
import { gemini } from './gemini/gemini.js';

/** Each name is an agent, and the driver of that CLI. The first that is installed is the default. */
export const BUILT_IN = {
  claude,
  gemini,
  codex,
  grok: acpDriver(GROK),
  vibe: acpDriver(VIBE),
} satisfies Record<string, Driver>;

export const BUILT_IN_AGENTS = Object.keys(BUILT_IN) as (keyof typeof BUILT_IN)[];
export const DRIVERS = [...BUILT_IN_AGENTS, 'acp' as const];
export type DriverName = (typeof DRIVERS)[number];
