import { distance } from 'fastest-levenshtein';

function letters(word: string): string {
  return [...word].sort().join('');
}

/** The candidate that the word is most likely a misspelling of. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase().replaceAll('_', '-');
  let best: string | undefined;
  let bestDistance = Math.min(3, Math.max(1, Math.floor(typed.length / 3))) + 1;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase().replaceAll('_', '-');
    let apart = distance(typed, known);
    // Two swapped letters are one slip of the fingers.
    if (apart === 2 && letters(typed) === letters(known)) apart = 1;
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best;
}

export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  const match = closest(word, candidates);
  return match === undefined ? undefined : `Did you mean '${match}'?`;
}
