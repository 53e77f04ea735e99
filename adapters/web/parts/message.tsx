import type { ComponentChildren, JSX } from 'preact';
import type { Block, Span } from '../../../src/chat/message.js';
import { jobLink } from '../data/place.js';
import { Markdown } from './markdown.js';
import { Moment, Relative } from './time.js';

const JOB_ID = /^job-\d{4}-\d\d-\d\d-[a-z\d]{6}$/;

/** The dashboard's rendering of the messages that chat platforms get. */
export const Blocks = ({ blocks }: { blocks: Block[] }): JSX.Element => <div class="blocks">{blocks.map(blockOf)}</div>;

function blockOf(block: Block): JSX.Element {
  switch (block.kind) {
    case 'line':
    case 'note':
      return <p class={block.kind}>{block.spans.map(spanOf)}</p>;
    case 'quote':
      return <blockquote>{block.text}</blockquote>;
    case 'code':
      return <pre>{block.text}</pre>;
    case 'markdown':
      return <Markdown source={block.source} />;
  }
}

function spanOf(span: Span): ComponentChildren {
  if (typeof span === 'string') return span;
  switch (span.kind) {
    case 'bold':
      return <strong>{span.text}</strong>;
    case 'code':
      return JOB_ID.test(span.text) ? <JobLink id={span.text} /> : <code>{span.text}</code>;
    case 'user':
      return `@${span.id}`;
    case 'channel':
      return `#${span.id}`;
    case 'time':
      return span.style === 'absolute' ? <Moment at={span.at} /> : <Relative at={span.at} />;
    case 'thread':
      return span.label;
  }
}

export const JobLink = ({ id }: { id: string }): JSX.Element => (
  <a class="id" href={jobLink(id)}>
    {id}
  </a>
);
