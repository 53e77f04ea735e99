import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { useCell } from '../data/cell.js';
import { signIn, signInProblem } from '../data/sign-in.js';
import logo from '../logo.svg';

export function SignInPage(): JSX.Element {
  const problem = useCell(signInProblem);
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    document.title = 'Sign in · Errand';
    input.current?.focus();
  }, []);
  const submit = (event: Event): void => {
    event.preventDefault();
    void signIn({ token: input.current?.value ?? '' });
  };
  return (
    <main class="sign-in">
      <form class="panel form" onSubmit={submit}>
        <img src={logo} alt="" />
        <div>
          <h1>Sign in to Errand</h1>
          <p class="lead">Open the link that Errand printed when it started, or paste its API token.</p>
        </div>
        {problem && (
          <p class="banner bad" role="alert">
            {problem}
          </p>
        )}
        <label class="field">
          API token
          <input ref={input} type="password" autocomplete="off" required />
        </label>
        <button type="submit" class="button primary">
          Sign in
        </button>
        <p class="note">
          It is the <code>token</code> in <code>api.json</code>, in the state folder: by default <code>~/.errand</code>.
        </p>
      </form>
    </main>
  );
}
