const ENTITIES: Record<string, string> = { '&lt;': '<', '&gt;': '>', '&amp;': '&' };

/** What a person typed, from the text that Slack delivers. Other people stay as `<@id>`, which alone names them. */
export function typedText(text: string): string {
  return text
    .replace(/<([^<>|]+)(?:\|([^<>]*))?>/g, (_, target: string, label = '') => unwrap(target, label))
    .replace(/&(?:lt|gt|amp);/g, (entity) => ENTITIES[entity] ?? entity);
}

function unwrap(target: string, label: string): string {
  if (target.startsWith('@')) return `<${target}>`;
  if (target.startsWith('#')) return label ? `#${label}` : `<${target}>`;
  if (target.startsWith('!'))
    return /^!(here|channel|everyone)$/.test(target) ? `@${target.slice(1)}` : label || `<${target}>`;
  // Slack makes these of whatever looks like a host, an address or a number, `main.py` included.
  if (label && (target === `http://${label}` || target === `mailto:${label}` || target.startsWith('tel:'))) {
    return label;
  }
  return !label || target.includes(label.replace(/…$/, '')) ? target : `${label} (${target})`;
}

/** Takes the mentions of `user` out of typed text, each with the space and punctuation that set it off. */
export function withoutMention(text: string, user: string): string {
  const [first = '', ...rest] = text.split(`<@${user}>`);
  return rest
    .reduce((joined, part) => {
      if (joined.trim() === '') return part.replace(/^[:,]/, '');
      return /\s$/.test(joined) ? joined + part.replace(/^[ \u00a0]/, '') : joined + part;
    }, first)
    .trim();
}
