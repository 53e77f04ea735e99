import { Blocks } from './block-schema.js';
import { Refused } from './workspace.js';

/** One version of a message, as people meet it. */
export interface Content {
  blocks: unknown[];
  /** Rich text is written out in Slack's mrkdwn notation. */
  shown: string;
  buttons: { text: { text: string }; action_id: string; block_id: string }[];
  pinged: string[];
  times: number[];
}

const MAX_BLOCKS_LENGTH = 13_000;
const MARKS = { code: '`', bold: '*', italic: '_', strike: '~' };

const unescaped = (text) => text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');

/** Checks the `text` and `blocks` of a call, and reads them. */
export function readContent(args, { editing = false, view = false } = {}): Content {
  const blocks = (typeof args.blocks === 'string' ? JSON.parse(args.blocks) : args.blocks) ?? [];
  const text = args.text ?? '';
  const problem = Blocks.safeParse(blocks).error?.issues[0];
  if (problem) throw new Refused('invalid_blocks', `${problem.path.join('/')}: ${problem.message}`);
  if (blocks.length > (view ? 100 : 50)) throw new Refused('invalid_blocks', 'too many');
  if (!view && JSON.stringify(blocks).length > MAX_BLOCKS_LENGTH) throw new Refused('msg_blocks_too_long', 'blocks');
  if (blocks.length === 0 && text === '') throw new Refused('no_text', 'nothing to show');
  if (editing ? Buffer.byteLength(text) > 4_000 : text.length > 40_000) throw new Refused('msg_too_long', 'text');

  const content: Content = { blocks, shown: '', buttons: [], pinged: [], times: [] };
  const linksNames = ['true', '1'].includes(String(args.link_names)) || args.parse === 'full';
  const notification = readMrkdwn(text, !linksNames, blocks.length > 0 ? { ...content, times: [] } : content);
  const lines = blocks.flatMap((block, index) => readBlock(block, index, content));
  content.shown = blocks.length > 0 ? lines.join('\n') : notification;
  return content;
}

function readBlock(block, index, content: Content): string[] {
  const readText = ({ type, text, verbatim }) => (type === 'mrkdwn' ? readMrkdwn(text, verbatim, content) : text);
  if (block.type === 'divider') return ['---'];
  if (block.type === 'section') return [readText(block.text)];
  if (block.type === 'context') return [block.elements.map(readText).join(' ')];
  if (block.type === 'rich_text') return block.elements.map((part) => readPart(part, content));
  content.buttons.push(...block.elements.map((button) => ({ ...button, block_id: block.block_id ?? `b${index}` })));
  return [];
}

function readMrkdwn(text, verbatim, { pinged, times }: Content): string {
  for (const [, id] of text.matchAll(/<(?:@|!subteam\^)(\w+)/g)) pinged.push(id);
  if (/<!(here|channel|everyone)\b/.test(text)) pinged.push('everyone');
  if (!verbatim && /@(here|channel|everyone)\b/.test(text)) pinged.push('everyone');
  for (const [, seconds] of text.matchAll(/<!date\^(\d+)\^/g)) times.push(seconds * 1000);
  return unescaped(text);
}

function readPart(part, content: Content): string {
  const read = ({ elements }) => elements.map((element) => readInline(element, content)).join('');
  if (part.type === 'rich_text_section') return read(part);
  if (part.type === 'rich_text_quote') return read(part).replace(/^/gm, '> ');
  if (part.type === 'rich_text_preformatted') return `\`\`\`\n${read(part)}\n\`\`\``;
  const marker = (index) => (part.style === 'bullet' ? '•' : `${(part.offset ?? 0) + index + 1}.`);
  return part.elements
    .map((item, index) => `${'  '.repeat(part.indent ?? 0)}${marker(index)} ${read(item)}`)
    .join('\n');
}

function readInline(element, { pinged, times }: Content): string {
  switch (element.type) {
    case 'user':
      pinged.push(element.user_id);
      return `<@${element.user_id}>`;
    case 'usergroup':
      pinged.push(element.usergroup_id);
      return `<!subteam^${element.usergroup_id}>`;
    case 'broadcast':
      pinged.push('everyone');
      return `<!${element.range}>`;
    case 'channel':
      return `<#${element.channel_id}>`;
    case 'date':
      times.push(element.timestamp * 1000);
      return `<!date^${element.timestamp}^${element.format}|${element.fallback}>`;
    case 'link':
      return element.text ? `<${element.url}|${element.text}>` : element.url;
    default:
      return Object.entries(MARKS).reduce(
        (text, [style, mark]) => (element.style?.[style] ? mark + text + mark : text),
        element.text,
      );
  }
}
