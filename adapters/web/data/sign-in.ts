import { key, post, problemOf, request } from './api.js';
import { Cell } from './cell.js';

export const signInProblem = new Cell<string | null>(null);

export async function signIn(proof: { code: string } | { token: string }): Promise<void> {
  try {
    key.set((await post<{ key: string }>('web/sign-in', proof)).key);
    signInProblem.set(null);
  } catch (error) {
    signInProblem.set(problemOf(error));
  }
}

export async function signOut(): Promise<void> {
  signInProblem.set(null);
  // Without its key the cookie is useless, so this signs out even if Errand cannot be reached.
  await Promise.allSettled([request('web/sign-in', { method: 'DELETE' })]);
  key.set(null);
}

/** A link that is pasted into an open tab changes only the fragment, and loads nothing. */
export function followSignInLinks(): Promise<void> {
  addEventListener('hashchange', redeemLink);
  return redeemLink();
}

async function redeemLink(): Promise<void> {
  const code = /^#code=(\w*)/.exec(location.hash)?.[1];
  if (code === undefined) return;
  location.replace('#/jobs');
  await signIn({ code });
}
