import type { ChatCommand } from '../command.js';

export const COST_COMMANDS: ChatCommand[] = [];
