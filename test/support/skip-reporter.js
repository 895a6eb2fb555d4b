// A vitest reporter that counts the skipped tests by their reason. Run vitest with --includeTaskLocation.
import fs from 'node:fs';

/** `skipIf` and `runIf` take no reason, so this table has one for each condition that the tests use. */
const REASONS = {
  'skipIf(!hasThrowawayRoot)': 'a throwaway root needs root',
  'runIf(hasThrowawayRoot)': 'a throwaway root needs root',
  'skipIf(!UV || !hasThrowawayRoot)': 'the tests of uv need uv and root',
};

const CONDITION = /\b(skipIf|runIf)\(.*?\)(?=[(.])/;

/** The `skipIf` or `runIf` call that declares a test or a suite. */
function conditionOf({ module, location }) {
  if (!location) return undefined;
  const sourceLines = fs.readFileSync(module.moduleId, 'utf8').split('\n');
  return CONDITION.exec(sourceLines[location.line - 1])?.[0];
}

function reasonOf(test) {
  const { note } = test.result();
  if (note) return note.trim();
  const file = test.module.relativeModuleId;
  for (let task = test; task.type !== 'module'; task = task.parent) {
    const condition = task.options.mode === 'skip' && conditionOf(task);
    if (condition) return REASONS[condition] ?? `${condition} in ${file}`;
  }
  return `no reason is given in ${file}`;
}

export default class SkipReporter {
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    const counts = new Map();
    for (const reason of skipped.map(reasonOf)) counts.set(reason, (counts.get(reason) ?? 0) + 1);

    console.log(`${skipped.length} skipped`);
    const commonestFirst = [...counts.keys()].sort(
      (one, other) => counts.get(other) - counts.get(one),
    );
    for (const reason of commonestFirst) {
      console.log(`${String(counts.get(reason)).padStart(5)}  ${reason}`);
    }
  }
}
