import fs from 'node:fs';
import { expect, it } from 'vitest';
import { KINDS } from '../../src/installers/kinds.js';
import { wordsFromEntry } from '../../src/run/scripts/entry-words.js';
import { parseRecipe } from '../../src/schema/recipe.js';
import { CORPUS, expected, needCorpus } from '../support/shared.js';

const MERGED = ['system-now', 'pip-now', 'pip3-now', 'ppa-now', 'snap-now', 'gem-now'];

/** The original merges a file's immediate packages into one call, and gives options in no fixed order. */
function normal(calls: string[][]) {
  const ordered = calls.filter(([type]) => !MERGED.includes(type));
  const isOption = (word: string) => word.startsWith('--');
  return {
    ordered: ordered.map((call) => [
      ...call.filter((word) => !isOption(word)),
      ...call.filter(isOption).sort(),
    ]),
    merged: calls
      .filter(([type]) => MERGED.includes(type))
      .flatMap(([type, ...names]) => names.map((name) => `${type} ${name}`))
      .sort(),
  };
}

it('reads every real recipe as the original does, on each platform', (context) => {
  needCorpus(context);
  const all = expected('recipes.json');
  const errors = [];
  for (const [platform, targets] of Object.entries(all)) {
    expect(Object.keys(targets)).toHaveLength(914);
    for (const [target, calls] of Object.entries(targets)) {
      const file = `${CORPUS}/targets/${target}/install.yaml`;
      const [os, rosDistro] = platform.split('-');
      const read = () =>
        parseRecipe(fs.readFileSync(file, 'utf8'), file, {
          platform: { os, rosDistro },
          kinds: KINDS,
        }).entries.map(wordsFromEntry);
      if (calls !== 'error')
        expect.soft(normal(read()), `${target} on ${platform}`).toEqual(normal(calls));
      else {
        errors.push(target);
        expect(read).toThrow(
          expect.objectContaining({
            context: expect.objectContaining({
              origin: expect.objectContaining({ file, line: expect.any(Number) }),
            }),
          }),
        );
      }
    }
  }
  expect(errors).toEqual(['ros-pybind11_vendor', 'ros-python_cmake_module']);
});
