const FAMILY = String.raw`(?:opus|sonnet|haiku|fable|mythos)(?: \d(?:\.\d)?(?![\w-]))?`;
/** Any id with a version in it: `gemini-2.5-pro`, `GPT-5.3-Codex-Spark`, `o3`. */
const MODEL_ID = String.raw`(?!org|proj|user|team|tier|acc|req|key)(?:(?:[a-z]{2,20}-){1,3}\d|o\d)(?:[\w-]|\.(?=\w)){0,40}`;
const MODEL = `(${MODEL_ID}|${FAMILY})`;

const NAMINGS = [
  String.raw`\b(?:limit|quota)s?(?: reached| exceeded| exhausted)? (?:for|on) (?:the )?(?:model )?'?(?:claude )?${MODEL}`,
  String.raw`\b(?:limit|quota)s?(?: reached| exceeded| exhausted)? for all ([\w.-]{1,30}) models`,
  String.raw`(?<![\w.-])${MODEL}(?:[ -](?:only|weekly|daily|model|usage|rate|\d-hour)){0,3} (?:limit|quota)`,
  String.raw`rateLimitType"? ?: ?"?\w{1,20}_(${FAMILY})`,
  // Google counts every quota by model. Other vendors' `model` fields only say which one was asked.
  String.raw`\bmodel"? ?: ?["']?(gemini-(?:[\w-]|\.(?=\w)){1,40})`,
].map((source) => new RegExp(source, 'i'));

/** The model or family that a notice limits, or null if it names none. */
export function limitedModel(text: string): string | null {
  for (const naming of NAMINGS) {
    const name = naming.exec(text)?.[1];
    if (name) return /^[a-z]+$/.test(name) ? name.charAt(0).toUpperCase() + name.slice(1) : name;
  }
  return null;
}
