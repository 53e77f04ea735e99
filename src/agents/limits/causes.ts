const anyOf = (...sources: string[]): RegExp => new RegExp(sources.join('|'), 'i');

/** A number is an HTTP status only beside a word that says so; alone it may be a line number or a size. */
const status = (codes: string): string =>
  String.raw`\b(?:error|status|code|http(?:/[\d.]{1,3})?|rejected|returned|response)(?:_?(?:code|status))?[ "':=(\[]{1,4}(?:${codes})\b(?![.,]\d)|^ ?(?:${codes}) `;

/** An allowance of nothing is never renewed. */
export const NO_ALLOWANCE = anyOf(String.raw`\b(?:limit|quota_?(?:limit_)?value)"?: ?"?0(?!\.?\d)`);

export const NO_MONEY = anyOf(
  String.raw`\b(?:out of|no|insufficient|not enough|(?:used|exhausted) all(?: \w{1,12}){0,2}) (?:\w{1,12} )?(?:credits?|funds|balance)\b`,
  String.raw`\b(?:balance|credits?) (?:is |are )?(?:too low|exhausted|depleted)`,
  'insufficient_quota|billing_(?:error|hard_limit|not_active)|billing hard limit|payment required',
  // OpenAI's words for an empty balance. Google uses nearly the same ones for a quota that does come back.
  String.raw`quota exceeded\. check your plan|billing details.{0,120}platform\.openai\.com`,
);

export const BAD_REQUEST = anyOf(
  status('40[0-4]|413|422'),
  String.raw`\bunauthori[sz]ed\b|\bunauthenticated\b|\bforbidden\b|authentication[_ ](?:error|failed)|not logged in`,
  String.raw`\b(?:invalid|incorrect|expired|missing) (?:\w{1,12} )?(?:api[ _-]?key|token|credentials)|api key not valid`,
  String.raw`context[_ ](?:window|length)|\b(?:prompt|input|request|conversation|payload) (?:is )?too (?:long|large)`,
  'self[ _-]signed|certificate (?:has expired|verif)',
);

/** One request that is bigger than the whole window, though the reply calls it a rate limit. */
export const NEVER_FITS = anyOf(String.raw`\brequest too large for\b`);

/** The server says outright that the account is not at fault. */
export const NOT_YOUR_LIMIT = anyOf(String.raw`\bnot (?:your|an?) (?:\w{1,12} )?(?:limit|quota)`);

export const SERVER_BUSY = anyOf(
  String.raw`overloaded|\b(?:at|over|no) capacity|capacity[_ ](?:issue|constraint|exhausted|exceeded)|high (?:demand|load|traffic)`,
  String.raw`resource (?:has been )?exhausted|\b(?:server|service)s? (?:is |are )?(?:\w{1,12} )?busy`,
);

export const LIMIT_CODE = anyOf(
  `(?:rate|usage)_?limit_?(?:error|exceeded|reached)|quota_?(?:exhausted|exceeded|error)`,
  String.raw`"error": ?"rate_limit"|\bstatus"? ?: ?"?rejected"?.{0,200}(?:resetsAt|rateLimitType|Overage)`,
  'rate_limit_info',
);

export const THROTTLED = anyOf(
  status('429'),
  'too many (?:\\w{1,12} )?(?:requests|tokens)|resource_exhausted|throttl|limiting requests',
);

export const PASSING_FAULT = anyOf(
  status(String.raw`408|499|5[0-2]\d`),
  String.raw`\binternal (?:server )?error|server[_ ]error|server had an error|\bapi_error"[,}]|bad gateway|error (?:occurred )?while processing`,
  String.raw`(?:service|server|temporarily|currently) (?:is )?unavailable|"UNAVAILABLE"|deadline[_ ](?:exceeded|expired)|\btemporary (?:error|failure|issue|problem)`,
  String.raw`\bE(?:CONN(?:RESET|REFUSED|ABORTED)|TIMEDOUT|NOTFOUND|AI_AGAIN|PIPE|(?:NET|HOST)(?:UNREACH|DOWN))\b|\bUND_ERR_`,
  String.raw`\b(?:connection|socket|stream|network|websocket) ?(?:(?:was|is|has been|idle) )?(?:error|reset|refused|closed|lost|failed|failure|dropped|aborted|disconnected|ended|interrupted|terminated|unreachable|hang up)`,
  String.raw`\b(?:request|connect(?:ion)?|read|gateway|stream|socket|operation|idle|headers|body|api) ?(?:timed out|time-?out)`,
  `fetch failed|failed to fetch|error sending request|(?:unable|failed|could not) to connect|could not resolve host|premature close|broken pipe|error: terminated|error decoding response`,
);

/** The CLI announcing a retry of its own, with the cause where that follows in brackets. */
export const RETRYING =
  /\bretrying(?: (?:in|after|with)\b| \d{1,3}\/\d|\.\.\.|…)|\breconnecting(?:\.\.\.|…)[^("]{0,40}(?:\([^)]{0,400}\))?|"api_retry"[^}]{0,400}/gi;
