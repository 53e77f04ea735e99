import { Refusal } from '../../errors.js';
import type { ChatCommand } from '../command.js';
import { say } from '../message.js';
import { bareCommand } from './shapes.js';

export const mute = muting(
  'mute',
  'Make this thread need a mention',
  'Muted. Mention me when you want me here, or send "unmute".',
);
export const unmute = muting(
  'unmute',
  'Take every reply in this thread again',
  'Unmuted. Replies here reach the agent again.',
);

function muting(name: 'mute' | 'unmute', summary: string, confirmation: string): ChatCommand {
  return bareCommand(name, summary, (core, { thread }) => {
    if (!thread || thread.listening_since === null) throw new Refusal('invalid', `Send "${name}" in a job's thread.`);
    if (core.store.threads.isDirect(thread))
      throw new Refusal('invalid', 'Only you and I are here. To be left alone, start a message with "aside".');
    core.store.threads.update(thread.id, { muted: name === 'mute' });
    return { message: say(confirmation) };
  });
}
