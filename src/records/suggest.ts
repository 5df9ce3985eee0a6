import { distance } from 'fastest-levenshtein';

/** The candidate that `word` is most likely a typo for, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const wanted = lettersOf(word);
  let best: string | undefined;
  let leastCost = Infinity;
  for (const candidate of candidates) {
    const letters = lettersOf(candidate);
    const edits = distance(wanted, letters);
    const shorter = Math.min(wanted.length, letters.length);
    const isTypo = edits <= Math.max(2, shorter / 3) && edits < Math.max(wanted.length, letters.length);
    const isPart = shorter >= 3 && (letters.includes(wanted) || wanted.includes(letters));
    // An abbreviation is likelier than two typos, and less likely than one.
    const cost = isPart ? 2 - 2 / (edits + 1) : edits;
    if ((isTypo || isPart) && cost < leastCost) [best, leastCost] = [candidate, cost];
  }
  return best;
}

function lettersOf(word: string): string {
  return word.toLowerCase().replace(/[\s_-]/g, '');
}
