import { normalizeText } from './text.js';

/** The name meant by `wanted`: an exact match, or else the only match regardless of case and surrounding space. */
export function resolveName(wanted: string, names: readonly string[]): string | undefined {
  if (names.includes(wanted)) return wanted;
  const folded = fold(wanted);
  const matches = names.filter((name) => fold(name) === folded);
  return matches.length === 1 ? matches[0] : undefined;
}

function fold(name: string): string {
  return normalizeText(name).trim().toLowerCase();
}
