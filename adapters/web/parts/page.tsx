import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import type { Loaded } from '../data/use-data.js';
import { Icon, type IconName } from './icon.js';

interface PageProps {
  title: string;
  above?: ComponentChildren;
  lead?: ComponentChildren;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Page({ title, above, lead, actions, children }: PageProps): JSX.Element {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} · Errand`;
  }, [title]);
  // As after loading a page: a screen reader says where one is, and Tab goes on from there.
  useLayoutEffect(() => {
    heading.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, []);
  return (
    <>
      <header class="page-head">
        <div>
          {above}
          <h1 ref={heading} tabIndex={-1}>
            {title}
          </h1>
          {lead && <div class="lead">{lead}</div>}
        </div>
        {actions}
      </header>
      {children}
    </>
  );
}

export function Panel(props: { title: string; tools?: ComponentChildren; children: ComponentChildren }): JSX.Element {
  return (
    <section class="panel" aria-label={props.title}>
      <header>
        <h2>{props.title}</h2>
        {props.tools}
      </header>
      {props.children}
    </section>
  );
}

export function Empty(props: { icon: IconName; title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="empty">
      <Icon name={props.icon} />
      <h2>{props.title}</h2>
      {props.children}
    </div>
  );
}

/** Stands in for data that has not come. */
export function Awaited({ problem }: Pick<Loaded<unknown>, 'problem'>): JSX.Element {
  if (problem === null) return <div class="skeleton" role="status" aria-label="Loading" />;
  return (
    <Empty icon="alert" title="This cannot be shown">
      <p role="alert">{problem}</p>
    </Empty>
  );
}

/** `share` runs from 0 to 1. */
export function Meter({ share, label }: { share: number; label: string }): JSX.Element {
  const tone = share >= 1 ? 'bad' : share >= 0.8 ? 'warn' : 'good';
  return <progress class={`meter ${tone}`} value={Math.min(share, 1)} aria-label={label} />;
}
