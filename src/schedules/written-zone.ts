import { FixedOffsetZone, IANAZone, type Zone } from 'luxon';

export interface WrittenZone {
  name: string;
  /** What the name can mean, the commonest first. Empty for a name that only looks like a zone. */
  meanings: Zone[];
  /** For one season's name, such as PST: the place that uses it, where people often say it all year. */
  place: Zone | null;
}

const PLACES: [names: RegExp, place: string, seasons: Record<string, number>][] = [
  [/^(ET|EASTERN)$/, 'America/New_York', { EST: -5, EDT: -4 }],
  [/^(CT|CENTRAL)$/, 'America/Chicago', { CST: -6, CDT: -5 }],
  [/^(MT|MOUNTAIN)$/, 'America/Denver', { MST: -7, MDT: -6 }],
  [/^(PT|PACIFIC)$/, 'America/Los_Angeles', { PST: -8, PDT: -7 }],
  [/^ALASKA$/, 'America/Anchorage', { AKST: -9, AKDT: -8 }],
  [/^CENTRAL EUROPEAN$/, 'Europe/Berlin', { CET: 1, CEST: 2 }],
  [/^EASTERN EUROPEAN$/, 'Europe/Athens', { EET: 2, EEST: 3 }],
  [/^(AET|AUSTRALIAN EASTERN)$/, 'Australia/Sydney', { AEST: 10, AEDT: 11 }],
  [/^(NZT|NEW ZEALAND)$/, 'Pacific/Auckland', { NZST: 12, NZDT: 13 }],
  [/^(UK|BRITISH)$/, 'Europe/London', { BST: 1 }],
  [/^INDIAN?$/, 'Asia/Kolkata', {}],
  [/^(CHINA|BEIJING)$/, 'Asia/Shanghai', {}],
  [/^JAPAN$/, 'Asia/Tokyo', {}],
];

// biome-ignore format: a table of hours east of UTC
const ABBREVIATIONS: Record<string, number[]> = {
  Z: [0], UTC: [0], GMT: [0], WET: [0], WEST: [1], WAT: [1], CAT: [2], SAST: [2], EAT: [3], MSK: [3], TRT: [3], IDT: [3],
  GST: [4], PKT: [5], NPT: [5.75], ICT: [7], WIB: [7], SGT: [8], HKT: [8], MYT: [8], PHT: [8], AWST: [8], JST: [9],
  KST: [9], ACST: [9.5], ACDT: [10.5], HST: [-10], ADT: [-3], NST: [-3.5], NDT: [-2.5], BRT: [-3], ART: [-3], COT: [-5],
  CST: [-6, 8], IST: [5.5, 1, 2], AST: [-4, 3],
};
/** Abbreviations that are everyday words too. They count only in capitals. */
export const ALSO_WORDS = /^(z|wet|west|wat|cat|eat|art|cot|ast|gst|ict|uk)$/i;

const OFFSET = /^(?:(?:UTC|GMT) ?([+−-])(\d\d?)(?::?(\d\d))?|([+−-])(\d\d):?(\d\d))(?!\w|:\d)/i;
const REGION = 'Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US|Canada';
const IANA = new RegExp(`^(?:${REGION})(?:/[a-z][\\w+-]*){1,2}`, 'i');
const SPELLED_OUT = /^([a-z]+(?: [a-z]+)??)(?: (?:standard|daylight|summer))? time\b/i;
const SHORT = /^(?:[a-z]{1,4}|eastern|central|mountain|pacific)(?![\w/'’-])/i;

const fixed = (hours: number): Zone => FixedOffsetZone.instance(Math.round(hours * 60));

/** Reads the zone that the text begins with: `Europe/Berlin`, `GMT+2`, `-05:00`, `PST` or `Pacific Time`. */
export function readZone(text: string): WrittenZone | null {
  const offset = OFFSET.exec(text);
  if (offset) {
    const [sign, hours, minutes = 0] = offset.slice(1).filter(Boolean);
    const size = Number(hours) + Number(minutes) / 60;
    const exists = size <= 14 && Number(minutes) < 60;
    return { name: offset[0], meanings: exists ? [fixed(sign === '+' ? size : -size)] : [], place: null };
  }
  const [name] = IANA.exec(text) ?? [];
  if (name) return { name, meanings: IANAZone.isValidZone(name) ? [IANAZone.create(name)] : [], place: null };

  const spelled = SPELLED_OUT.exec(text);
  const place = spelled?.[1] && placeCalled(spelled[1]);
  if (place) return { name: spelled[0], meanings: [place], place: null };
  const [short] = SHORT.exec(text) ?? [];
  return short ? abbreviated(short) : null;
}

/** The one zone that a name means, or what is wrong with the name. */
export function meaningOf({ name, meanings: [zone, otherMeaning] }: WrittenZone): Zone | string {
  const useIana = 'Name the zone in full, such as Europe/Berlin, or give an offset, such as UTC+2.';
  if (!zone) return `${name} is not a time zone that I know. ${useIana}`;
  return otherMeaning ? `${name} is ambiguous: several time zones go by that name. ${useIana}` : zone;
}

function abbreviated(name: string): WrittenZone | null {
  const key = name.toUpperCase();
  if (ALSO_WORDS.test(name) && name !== key) return null;
  const hours = ABBREVIATIONS[key];
  if (hours) return { name, meanings: hours.map(fixed), place: null };
  for (const [names, place, seasons] of PLACES) {
    const season = seasons[key];
    if (season !== undefined) return { name, meanings: [fixed(season)], place: IANAZone.create(place) };
    if (names.test(key)) return { name, meanings: [IANAZone.create(place)], place: null };
  }
  return null;
}

function placeCalled(words: string): Zone | null {
  const key = words.toUpperCase();
  const city = `/${key.replace(' ', '_')}`;
  const name =
    PLACES.find(([names]) => names.test(key))?.[1] ??
    Intl.supportedValuesOf('timeZone').find((zone) => zone.toUpperCase().endsWith(city));
  return name ? IANAZone.create(name) : null;
}

/** The zone that a caller passed as an option. A bad one is the caller's fault, so it throws. */
export function zoneNamed(name: string): Zone {
  const zone = typeof name === 'string' ? (FixedOffsetZone.parseSpecifier(name) ?? IANAZone.create(name)) : null;
  if (zone?.isValid) return zone;
  throw new RangeError(`${JSON.stringify(name)} is not a time zone. Use an IANA name, such as Europe/Berlin or UTC.`);
}
