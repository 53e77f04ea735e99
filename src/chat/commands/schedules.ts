import type { ButtonHandler } from '../buttons.js';
import type { ChatCommand } from '../command.js';

export const SCHEDULE_COMMANDS: ChatCommand[] = [];

export const SCHEDULE_BUTTONS: Record<string, ButtonHandler> = {};
