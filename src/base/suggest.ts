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

/** Pairs of beginnings that give a word the opposite meaning, as in `install` and `uninstall`. */
const OPPOSITE_STARTS = [
  ['un', ''],
  ['de', ''],
  ['no-', ''],
  ['not-', ''],
  ['ex', 'im'],
  ['dis', 'en'],
] as const;

/** Whether `word` comes closer to `other` once its beginning is turned around. */
function negates(word: string, other: string): boolean {
  return OPPOSITE_STARTS.some(([start, opposite]) => {
    if (!word.startsWith(start)) return false;
    const turned = opposite + word.slice(start.length);
    return slipsBetween(turned, other) < slipsBetween(word, other) - 1;
  });
}

function isOpposite(one: string, other: string): boolean {
  const bare = one.replace(/^-+/, '');
  const otherBare = other.replace(/^-+/, '');
  return negates(bare, otherBare) || negates(otherBare, bare);
}

/** The candidate that the word is most likely a misspelling of. It is never the word's opposite. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = normalised(word);
  const mostSlips = Math.min(3, Math.max(1, Math.floor(typed.length / 3)));
  let best: string | undefined;
  let fewestSlips = mostSlips + 1;
  for (const candidate of candidates) {
    const known = normalised(candidate);
    const slips = slipsBetween(typed, known);
    if (slips >= fewestSlips || isOpposite(typed, known)) continue;
    best = candidate;
    fewestSlips = slips;
  }
  return best;
}

export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  const match = closest(word, candidates);
  return match === undefined ? undefined : `Did you mean '${match}'?`;
}
