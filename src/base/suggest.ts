import { distance } from 'fastest-levenshtein';

function sortedLetters(word: string): string {
  return [...word].sort().join('');
}

function normalised(word: string): string {
  return word.toLowerCase().replaceAll('_', '-');
}

/** The number of typing slips between two words. Two swapped letters are one slip. */
function slipsBetween(typed: string, known: string): number {
  const edits = distance(typed, known);
  const isSwap = edits === 2 && sortedLetters(typed) === sortedLetters(known);
  return isSwap ? 1 : edits;
}

/** The candidate that the word is most likely a misspelling of. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = normalised(word);
  const mostSlips = Math.min(3, Math.max(1, Math.floor(typed.length / 3)));
  let best: string | undefined;
  let fewestSlips = mostSlips + 1;
  for (const candidate of candidates) {
    const slips = slipsBetween(typed, normalised(candidate));
    if (slips >= fewestSlips) continue;
    best = candidate;
    fewestSlips = slips;
  }
  return best;
}

export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  const match = closest(word, candidates);
  return match === undefined ? undefined : `Did you mean '${match}'?`;
}
