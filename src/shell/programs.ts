/** The programs of this package, and the words after `tue` that each stands for. `bin/` has a file for each. */
export const PROGRAMS: ReadonlyMap<string, readonly string[]> = new Map([
  ['tue', []],
  ['tue-env', ['env']],
  ['tue-get', ['get']],
  ['tue-make', ['make']],
]);
