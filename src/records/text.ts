const LONGEST_QUOTE = 60;

/** Control characters, line separators, and the marks that reorder the text around them. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Spells out the characters that a terminal would act on. The escapes are also valid inside a JSON string. */
export function escapeControls(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Gives one spelling to what looks alike: composed accents, plain spaces, and ASCII for its full-width forms. */
export function normalizeText(text: string): string {
  return text
    .normalize()
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/[\uff01-\uff5e]/g, (character) => character.normalize('NFKC'));
}

/** V8 copies a shorter slice by itself. */
const SHORTEST_SHARED_SLICE = 13;

/** The same text, fit to be kept: a slice of a string keeps all of it alive, and a copy does not. */
export function detach(text: string): string {
  return text.length < SHORTEST_SHARED_SLICE ? text : ` ${text}`.slice(1);
}

/** At most `length` characters, the last an ellipsis if any were cut. */
export function shorten(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Text from a user or from the data, made safe and short enough for a message. */
export function quote(text: string): string {
  return `"${escapeControls(shorten(text, LONGEST_QUOTE))}"`;
}

/** The first few items, and a count of the rest. */
export function listSome(items: readonly string[], most = 8): string {
  if (items.length <= most) return items.join(', ');
  return `${items.slice(0, most - 1).join(', ')} and ${items.length - most + 1} more`;
}
