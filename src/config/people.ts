import { z } from 'zod';
import { quote, scalar } from './values.js';

export const FIND_USER_ID = 'Use "Copy member ID" in Slack or "Copy User ID" in Discord.';

/** User, user-group and role ids, or `*`, from those or from pasted mentions. */
export const people = scalar('Write ids with commas between.', (text, refuse) => {
  const entries = text.split(/[\s,;]+/).filter(Boolean);
  const ids = entries.map((entry) => entry.replace(/^<(?:@[!&]?|!subteam\^)(\w+)(?:\|.*)?>$/, '$1'));
  const wrong = ids.find((id) => !/^(\*|[\w-]+)$/.test(id));
  return wrong === undefined ? [...new Set(ids)] : refuse(`${quote(wrong)} is not an id. ${FIND_USER_ID}`);
});

export const peopleList = z.union([z.array(people).transform((groups) => [...new Set(groups.flat())]), people], {
  error: 'Write a list of ids, such as [U0123ABCD].',
});
