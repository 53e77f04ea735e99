import { quote, scalar } from './values.js';

const EXPECTED = 'Write US dollars, such as 50 or $2.50.';
const CURRENCY = /^(?:(?:US)?\$|USD)\s*|\s*(?:\$|USD|dollars?)$/gi;
const AMOUNT = /^(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d+)?$|^\.\d+$/;

function readDollars(text: string, refuse: (message: string) => never): number {
  const amount = text.trim().replace(CURRENCY, '');
  const dollars = AMOUNT.test(amount) ? Number(amount.replaceAll(',', '')) : Number.NaN;
  return Number.isFinite(dollars) ? dollars : refuse(`${quote(text)} is not valid. ${EXPECTED}`);
}

/** A price, for which three decimals are usual. */
export const rate = scalar(EXPECTED, (text, refuse) =>
  /^\D*\d+,\d+\D*$/.test(text)
    ? refuse(`The comma in ${quote(text)} can be read in two ways. Leave it out, or write a decimal point.`)
    : readDollars(text, refuse),
);

/** A sum, in which three decimals may be a thousand as much of Europe writes it. */
export const sum = scalar(EXPECTED, (text, refuse) => {
  if (/^(none|off|unlimited)$/i.test(text.trim())) return refuse(`${EXPECTED} To set no cap here, leave the key out.`);
  const [, whole, fraction] = /^([1-9]\d{0,2})\.(\d{3})$/.exec(text.trim().replace(CURRENCY, '')) ?? [];
  if (!whole || !fraction) return readDollars(text, refuse);
  return refuse(
    `${quote(text)} can be read in two ways. Write ${whole}${fraction} or ${whole}.${fraction.slice(0, 2)}.`,
  );
});
