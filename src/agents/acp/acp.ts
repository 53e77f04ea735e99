import type { Driver } from '../driver.js';
import type { Profile } from './profiles.js';

/** The driver of an agent that speaks the Agent Client Protocol. */
export function acpDriver(profile: Profile): Driver {
  return {
    ...profile,
    overAcp: () => acpDriver(profile),
    // The protocol lets an id be any text, and it never becomes an argument.
    isSessionId: (id) => /^[!-~]{1,256}$/.test(id),
    async prepare(request) {
      // This brings in the SDK.
      const { talkByAcp } = await import('./conversation.js');
      return { ...profile.launch(request), listen: (link) => talkByAcp(profile, request, link) };
    },
  };
}
