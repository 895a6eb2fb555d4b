import path from 'node:path';
import { isGlob, matchNames } from '../../base/glob.js';
import { LIMITS } from '../../base/limits.js';
import { maskSecrets } from '../../base/secrets.js';
import { lines } from '../../base/text.js';
import { isFile, readText, stat } from '../../host/files.js';
import type { Catalog } from '../../resolver/catalog.js';

export interface Match {
  name: string;
  installed: boolean;
  /** The recipe's line that matched, where the name did not. */
  line?: string;
}

/** People do not remember whether a name has dashes or underscores. */
function fold(text: string): string {
  return text.toLowerCase().replaceAll('_', '-');
}

function recipeLines(dir: string): string[] {
  const file = path.join(dir, 'install.yaml');
  const isReadable = isFile(file) && (stat(file)?.size ?? 0) <= LIMITS.recipeBytes;
  return isReadable ? lines(readText(file) ?? '').filter((line) => !/^[\s-]*type:/.test(line)) : [];
}

/** Matches by name come first. */
export function search(
  catalog: Catalog,
  words: readonly string[],
  installed: ReadonlySet<string>,
): Match[] {
  const has = (text: string, word: string): boolean =>
    isGlob(word)
      ? matchNames(fold(word), [fold(text)]).length > 0
      : fold(text).includes(fold(word));
  const matches = catalog.names().flatMap((name): Match[] => {
    const rest = words.filter((word) => !has(name, word));
    const recipe = rest.length > 0 ? recipeLines(catalog.dirOf(name)) : [];
    const found = rest.map((word) => recipe.find((line) => !isGlob(word) && has(line, word)));
    return found.includes(undefined)
      ? []
      : [{ name, installed: installed.has(name), line: found[0] && maskSecrets(found[0].trim()) }];
  });
  return [
    ...matches.filter(({ line }) => line === undefined),
    ...matches.filter(({ line }) => line !== undefined),
  ];
}
