import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, test } from 'vitest';
import { readLimit, readNotice } from '../../src/agents/limits/read-limit.js';

// A Wednesday, 13:00 in Berlin.
const NOW = '2026-12-16T12:00:00Z';
const read = (text, now = NOW, zone = 'Europe/Berlin') => readNotice(text, { now: new Date(now), zone });
const resetOf = (words, now, zone) => read(`You've hit your limit · ${words}`, now, zone).resetAt;

describe('the kind', () => {
  test.each([
    "You've hit your Nimbus burst limit",
    "You've hit your team's shared budget · ask your admin",
    "You've hit your token limit",
    "You've used 100% of your weekly limit",
    "You've used all your included usage",
    'Aurora limit reached',
    'Daily token limit exceeded',
    'You’ve hit the rate limit for your plan.',
    'You’ve hit your team’s API rate limit.',
    'You’ve reached your free Grok Build usage limit for now.',
    'Traceback (most recent call last):\n  File "loop.py", line 503\nRateLimitError: Rate limits exceeded. Please wait a moment before trying again.',
    'API Error: Request rejected (429) · Number of request tokens has exceeded your per-minute rate limit.',
    'You have exhausted your daily quota on this model. Please retry in 1s.',
    '{"code":429,"message":"You exceeded your current quota","quotaId":"RequestsPerDayPerProject","retryDelay":"1s"}',
    '{"type":"rate_limit_event","rate_limit_info":{"status":"rejected","isUsingOverage":false}}',
    'Weekly limit reached · resets tomorrow',
    'Weekly limit reached · resets Feb 30, 9am',
    'Weekly limit reached · resets 25:00',
    'Weekly limit reached · resets 3pm (Europe/Atlantis)',
    'Weekly limit reached · resets 3pm (Mars/Olympus)',
    '2026-12-16T11:59:00Z ERROR usage limit reached',
    'Attempt 1 failed with status 503. Retrying with backoff...\nYou have exhausted your daily quota on this model.',
  ])('is limit_no_time for %j', (text) => {
    expect(read(text)).toMatchObject({ kind: 'limit_no_time', resetAt: null });
  });

  test.each([
    'API Error: Server is temporarily limiting requests (not your usage limit) · Number of request tokens has exceeded your per-minute rate limit.',
    'API Error: Repeated 529 Overloaded errors. The API is at capacity — this is usually temporary. Try again in a moment.',
    'API Error: 529 Overloaded. Try again in 30 seconds.',
    'API Error (429 {"type":"rate_limit_error"}) · Retrying in 5 seconds… (attempt 1/10)',
    'API Error: 503 upstream connect error',
    'exceeded retry limit, last status: 429 Too Many Requests',
    'exceeded retry limit, last status: 502 Bad Gateway',
    'Selected model is at capacity. Please try a different model.',
    'Reconnecting... waiting for network (Connection failed: error sending request)',
    'Reconnecting... 1/5 (Rate limit is exceeded. Try again in 11 seconds.)',
    'stream disconnected before completion: stream closed before response.completed',
    '[API Error: The model is overloaded. Please try again later.]',
    '[API Error: An internal error has occurred.]',
    '[API Error: exception TypeError: fetch failed sending request]',
    '{"code":429,"message":"No capacity available for model gemini-3-pro","reason":"rateLimitExceeded"}',
    'read ECONNRESET',
    'getaddrinfo EAI_AGAIN api.example.test',
    'socket hang up',
  ])('is transient for %j', (text) => {
    expect(read(text)).toMatchObject({ kind: 'transient', resetAt: null, model: null });
  });

  test.each([
    '',
    'Reached maximum budget ($0.008)',
    'Error: Exceeded USD budget (0.5)',
    'Reached maximum number of turns (2)',
    'Reached max session turns for this session. Increase the number of turns by specifying maxSessionTurns in settings.json.',
    'Turn limit of 5 reached',
    'Price limit exceeded: $0.52 > $0.50',
    'Session token limit exceeded',
    'Prompt is too long · the request is ~1200000 tokens (limit 1000000) but this conversation is only ~2703 tokens',
    '[API Error: The input token count (1200000) exceeds the maximum number of tokens allowed (1048576).]',
    "API Error: Claude's response exceeded the 32000 output token maximum.",
    'input length and `max_tokens` exceed context limit: 190000 + 21333 > 200000',
    "You've hit your context limit",
    'File content (300KB) exceeds the size limit',
    'FATAL ERROR: Reached heap limit Allocation failed',
    'ENOSPC: System limit for number of file watchers reached',
    'EDQUOT: disk quota exceeded, write',
    'Request too large for gpt-4o on tokens per min (TPM): Limit 30000, Requested 45000. code: rate_limit_exceeded',
    '429 You exceeded your current quota, please check your plan and billing details. {"code":"insufficient_quota"}',
    "You're out of usage credits",
    'Invalid API key · Fix external API key',
    'Reconnecting... 1/5 (unexpected status 401 Unauthorized: Incorrect API key provided.)',
    'Unable to connect to API: self-signed certificate in certificate chain',
    'No conversation found with session ID: 99999999-0429-4500-8503-555555555555',
    'TypeError: x is not a function\n    at run (cli.js:429:503)',
    'Operation cancelled.',
    "You're close to your usage limit · resets 3pm",
    'You are about to hit your weekly limit. It resets in 2 days.',
    'Heads up, you have less than 25% of your weekly limit left.',
    "You're now using extra usage · Your session limit resets 3pm",
    'Opus limit reached, now using Sonnet 4',
    '{"rate_limit_info":{"status":"allowed_warning","resetsAt":1797734067,"unifiedWindows":{"five_hour":{"status":"allowed_warning"}}}}',
    '{"rate_limit_info":{"status":"rejected","resetsAt":1797734362,"overageStatus":"allowed","isUsingOverage":true}}',
    '{"status":"rejected","resetsAt":1797734362,"overageStatus":"allowed","isUsingOverage":true}',
  ])('is not_limit for %j', (text) => {
    expect(read(text)).toMatchObject({ kind: 'not_limit', resetAt: null, model: null });
  });
});

describe('the reset', () => {
  test.each([
    ['resets 15:30', '2026-12-16T14:30Z'],
    ['resets at noon UTC', '2026-12-16T12:00Z'],
    ['resets at midnight Pacific Time', '2026-12-17T08:00Z'],
    ['resets tomorrow at 9am', '2026-12-17T08:00Z'],
    ['resets 9am tomorrow', '2026-12-17T08:00Z'],
    ['resets today at 5 p.m.', '2026-12-16T16:00Z'],
    ['resets Friday at 09:00', '2026-12-18T08:00Z'],
    ['resets Wed 9am', '2026-12-23T08:00Z'],
    ['(resets 14:05 on 22 Dec)', '2026-12-22T13:05Z'],
    ['resets on 22 December 2026 at 14:05', '2026-12-22T13:05Z'],
    ['resets 22/12/2026, 14:05', '2026-12-22T13:05Z'],
    ['resets 01/02/2027 9:00 AM', '2027-01-02T08:00Z'],
    ['resets Jan 2, 9am', '2027-01-02T08:00Z'],
    ['resets Dec 15, 9am', '2026-12-15T08:00Z'],
    ['resets Tue Dec 22 2026 14:05:00 GMT+0530 (India Standard Time)', '2026-12-22T08:35Z'],
    ['resets Tue Dec 22 14:05:00 UTC 2026', '2026-12-22T14:05Z'],
    ['resets 3pm EST', '2026-12-16T20:00Z'],
    ['resets 8:48\u202fPM GMT+5:30', '2026-12-16T15:18Z'],
    ['resets 3pm (America/\n  New_York)', '2026-12-16T20:00Z'],
    ['\u001b[2mresets \u001b[1m3pm\u001b[0m', '2026-12-16T14:00Z'],
    ['try again at   │\n│ 3:10   │\n│ PM.', '2026-12-16T14:10Z'],
    ['resets in 1h 30m', '2026-12-16T13:30Z'],
    ['resets in: 2 days, 3 hours and 4 minutes', '2026-12-18T15:04Z'],
    ['try again in ~45 min', '2026-12-16T12:45Z'],
    ['try again in an hour', '2026-12-16T13:00Z'],
    ['try again in less than a minute', '2026-12-16T12:01Z'],
    ['0% left · resets 3pm', '2026-12-16T14:00Z'],
    ['If you hit this often, upgrade, or try again at 3pm.', '2026-12-16T14:00Z'],
    ['paused until 3pm', '2026-12-16T14:00Z'],
    ['Retry-After: 120', '2026-12-16T12:02Z'],
    ['retry after 120', '2026-12-16T12:02Z'],
    ['retry-after-ms: 1500', '2026-12-16T12:00:01.500Z'],
    ['Retry-After: Wed, 16 Dec 2026 12:30:00 GMT', '2026-12-16T12:30Z'],
    ['x-ratelimit-reset: 1797426000', '2026-12-16T13:00Z'],
    ['x-ratelimit-reset-tokens: 6m0s', '2026-12-16T12:06Z'],
    ['resets 3pm {"resetsAt":1797426007}', '2026-12-16T13:00:07Z'],
    ['resets 3pm {"resets_at":null}', '2026-12-16T14:00Z'],
    ['resets 3pm · your weekly limit resets Dec 22, 9am', '2026-12-16T14:00Z'],
    ['daily quota. Please retry in 7200s.', '2026-12-16T14:00Z'],
  ])('of %j is %s', (words, expected) => {
    expect(resetOf(words)).toEqual(new Date(expected));
  });

  test.each([
    '429 Too Many Requests. Please retry after 2 hours.',
    "You've hit your image generation limit · resets 3pm",
    "You're out of usage credits · resets 3pm",
    "You've used 90% of your weekly limit · resets Dec 22, 9am\nYou've hit your session limit · resets 3pm",
    "You've hit your limit · resets 11am\nYou've hit your limit · resets 3pm",
    '{"rate_limit_info":{"status":"allowed","resetsAt":1797734067}}\nYou\'ve hit your limit · resets 3pm',
    "Attempt 1 failed: You've hit your limit · resets 3pm. Retrying after 500ms...",
    String.raw`{"error":"{\"message\":\"You\\u2019ve hit your limit \\u00b7 resets 3pm (Europe\\/Berlin)\"}"}`,
  ])('is found in %j', (text) => {
    expect(read(text)).toMatchObject({ kind: 'limit', resetAt: new Date('2026-12-16T14:00Z') });
  });

  test.each([
    ['passed an hour ago', '10am', '2026-12-16T16:00Z', '2026-12-16T15:00Z'],
    ['passed over an hour ago', '10am', '2026-12-16T16:01Z', '2026-12-17T15:00Z'],
    ['passed just before midnight', '11:50pm', '2027-01-01T05:10Z', '2027-01-01T04:50Z'],
    ['is in the year just ended', 'Dec 31, 11pm', '2027-01-01T05:10Z', '2027-01-01T04:00Z'],
    ['is on a leap day', 'Feb 29, 9am', '2027-12-30T00:00Z', '2028-02-29T14:00Z'],
    ['the clocks will skip', '2:30am', '2026-03-08T05:00Z', '2026-03-08T07:30Z'],
    ['the clocks have skipped', '2:30am', '2026-03-08T07:10Z', '2026-03-09T06:30Z'],
    ['will come twice', '1:30am', '2026-11-01T04:00Z', '2026-11-01T05:30Z'],
    ['has come once of twice', '1:30am', '2026-11-01T05:45Z', '2026-11-01T06:30Z'],
  ])('in New York, at a time that %s', (_, words, now, expected) => {
    expect(resetOf(`resets ${words}`, now, 'America/New_York')).toEqual(new Date(expected));
  });

  test("an abbreviation with several meanings takes the reader's own", () => {
    expect(resetOf('resets 11pm CST', NOW, 'Asia/Shanghai')).toEqual(new Date('2026-12-16T15:00Z'));
    expect(resetOf('resets 11pm CST', NOW, 'UTC')).toEqual(new Date('2026-12-17T05:00Z'));
  });
});

test.each([
  ['resets 3pm', true],
  ['try again at Dec 22nd, 2026 7:35 PM.', true],
  ['try again in 4 days 20 hours 9 minutes.', true],
  ['resets in 2h', true],
  ['reset after 8h44m7s.', false],
  ['try again in 20ms', false],
  ['resets 2026-12-16T15:00:00Z', false],
  ['limit reached|1797426000', false],
  ['try again later', false],
])('%j is given to the minute: %s', (words, expected) => {
  expect(read(`You've hit your limit · ${words}`).toTheMinute).toBe(expected);
});

test.each([
  ["You've hit your Opus limit · resets 3pm", 'Opus'],
  ['Sonnet weekly limit reached', 'Sonnet'],
  ["You've hit your usage limit for GPT-5.3-Codex-Spark. Switch to another model now.", 'GPT-5.3-Codex-Spark'],
  ['Usage limit reached for gemini-2.5-flash-lite. Access resets at 8:48 PM GMT+2.', 'gemini-2.5-flash-lite'],
  ['You have reached your daily gemini-2.5-pro quota limit.', 'gemini-2.5-pro'],
  ['Usage limit reached for all Pro models.', 'Pro'],
  ['{"rate_limit_info":{"status":"rejected","resetsAt":1797986364,"rateLimitType":"seven_day_opus"}}', 'Opus'],
  ["You've hit your 5-hour limit · resets 3pm · /model to use Sonnet", null],
  ["You've hit your usage limit. Upgrade to Pro or try again later.", null],
  ['Claude Max usage limit reached.', null],
  ['Rate limit reached for org-4186rp on tokens per min', null],
  ['You have exhausted your daily quota on this model.', null],
])('%j limits the model %s', (text, model) => {
  expect(read(text)).toMatchObject({ kind: expect.stringMatching(/^limit/), model });
});

test('bad options are refused by name', () => {
  expect(() => read('hello', NOW, 'Mars/Olympus')).toThrow(/"Mars\/Olympus" is not a time zone.*IANA/);
  expect(() => readLimit('hello', { now: new Date() })).toThrow(/undefined is not a time zone/);
  expect(() => read('hello', 'never')).toThrow(/`now` is not a valid Date/);
});

describe('for any instant, zone and wrapping', () => {
  const DAY = 24 * 60;
  const clock = (format) => (time) => `resets ${time.toFormat(format)}`;
  // Each form, how many minutes ahead it can reach, and whether it carries its own zone.
  const FORMS = [
    [clock('h:mma'), 21 * 60, false],
    [clock('HH:mm (z)'), 21 * 60, true],
    [clock('ccc h:mm a'), 6 * DAY, false],
    [clock("cccc 'at' HH:mm z"), 6 * DAY, true],
    [clock('LLL d, h:mma (z)'), 150 * DAY, true],
    [clock("d LLLL 'at' HH:mm"), 150 * DAY, false],
    [clock('LLL d, yyyy h:mm a'), 900 * DAY, false],
    [clock("dd.MM.yyyy HH:mm 'GMT'Z"), 900 * DAY, true],
    [(time) => `try again at ${time.toISO()}`, 900 * DAY, true],
    [(time) => `Retry-After: ${time.toHTTP()}`, 900 * DAY, true],
    [(time) => `|${time.toSeconds()}`, 900 * DAY, true],
    [(time) => `{"resets_at":${time.toMillis()}}`, 900 * DAY, true],
    [(time, now) => `{"resets_in_seconds":${time.diff(now).as('seconds')}}`, 900 * DAY, true],
    [(time, now) => `reset after ${time.diff(now).toFormat("h'h'm'm's's'")}.`, 900 * DAY, true],
    [(time, now) => `try again in ${time.diff(now).toFormat("d 'days' h 'hours' m 'minutes'")}.`, 900 * DAY, true],
  ];
  const WRAPPINGS = [
    (text) => text,
    (text) => `\u001b[31m${text.replaceAll(' ', '\u001b[0m \u001b[1m')}\u001b[0m`,
    (text) => text.replaceAll(' ', ' │\r\n│ ').replace("'", '’'),
    (text) => `API Error: ${JSON.stringify({ error: { message: JSON.stringify({ message: `${text}\n` }) } })}`,
  ];
  const anyZone = fc.constantFrom(...Intl.supportedValuesOf('timeZone'));

  test('a rendered reset is read back', () => {
    const cases = fc.record({
      form: fc.constantFrom(...FORMS),
      wrap: fc.constantFrom(...WRAPPINGS),
      name: fc.stringMatching(/^[A-Z][a-z]{2,9}$/),
      minute: fc.integer({ min: Date.UTC(2025, 0) / 60_000, max: Date.UTC(2032, 0) / 60_000 }),
      ahead: fc.nat(),
      zone: anyZone,
      otherZone: anyZone,
    });
    fc.assert(
      fc.property(cases, ({ form: [render, reach, hasZone], wrap, name, minute, ahead, zone, otherZone }) => {
        const now = DateTime.fromMillis(minute * 60_000, { zone, locale: 'en' });
        const time = now.plus({ minutes: 1 + (ahead % reach) });
        fc.pre(time.getPossibleOffsets().length === 1);
        const text = wrap(`You've hit your ${name} limit · ${render(time, now)}`);
        expect(readLimit(text, { now: now.toJSDate(), zone: hasZone ? otherZone : zone }), text).toEqual({
          kind: 'limit',
          resetAt: time.toJSDate(),
        });
      }),
      { seed: 1, numRuns: 1500 },
    );
  });

  test('no text throws, and only a limit has a reset', () => {
    const pieces =
      'limit reached|resets|in|at|"resets_at":|retry-after:|Feb|30|:|pm|(|)|Asia/|UTC+|weeks|\\u|999999999|/';
    const piece = fc.oneof(
      fc.constantFrom(...pieces.split('|'), ' ', ' ', ' '),
      fc.string({ unit: 'binary', maxLength: 3 }),
    );
    fc.assert(
      fc.property(fc.array(piece, { size: 'medium' }), (all) => {
        const { kind, resetAt } = read(`Usage limit reached, resets ${all.join('')}`);
        expect(Number.isFinite(resetAt?.getTime())).toBe(kind === 'limit');
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});

// A pattern that backtracks would take hours on these, so they fail by the suite's timeout.
test.each([
  ' ',
  '\\',
  '1',
  'a',
  '(a',
  '\u001b[',
  '\u001b]',
  '\u001b[;',
  'hit your ',
  'resets ',
  'rate_limit_info:{',
  'limit reached resets 3pm (Asia/Nowhere) ',
])('a notice is found after a megabyte of %j', (filler) => {
  const text = `${filler.repeat(2 ** 20 / filler.length)}m\n.\nYou've hit your limit · resets 3pm`;
  expect(read(text).resetAt).toEqual(new Date('2026-12-16T14:00Z'));
});
