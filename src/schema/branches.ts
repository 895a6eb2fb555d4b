import { TueError, type Origin } from '../base/error.js';
import { Checker, type Warning } from './checker.js';
import { NAMES, type Entry } from './entries.js';
import { indexesOf, readEntry, typeAt } from './recipe.js';
import type { Located } from './yaml-file.js';

/** An entry that has a branch for each OS or ROS distro. */
export interface Selector {
  by: 'os' | 'ros';
  origin: Origin;
  branches: { name: string; origin: Origin }[];
}

export interface Branch {
  entry: Entry;
  /** Absent for an entry that holds everywhere. */
  selector?: Selector;
  name?: string;
  /** Where one of the entry's keys stands, for an entry that has them at its top or in its `source`. */
  locate(key: string): Origin;
}

export interface AllBranches {
  branches: Branch[];
  selectors: Selector[];
  faults: TueError[];
  warnings: Warning[];
}

function selectorAt(checker: Checker, index: number, type: string): Selector | undefined {
  const by = Object.hasOwn(NAMES, type.replace(/-now$/, ''))
    ? 'os'
    : /^(ros|catkin)/.test(type)
      ? 'ros'
      : undefined;
  const entry = checker.mapping([index]);
  const names = Object.keys(entry).filter(
    (name) => name !== 'type' && (typeof entry[name] === 'object' || name === 'default'),
  );
  if (
    by === undefined ||
    Object.hasOwn(entry, by === 'os' ? 'name' : 'source') ||
    names.length === 0
  )
    return undefined;
  // A branch that is a single word is a fault, which reading it will name.
  const all = Object.keys(entry).filter((name) => name !== 'type');
  return {
    by,
    origin: checker.file.locate([index]),
    branches: all.map((name) => ({ name, origin: checker.file.locate([index, name], 'key') })),
  };
}

/** Reads every branch of every entry, where an install reads only its own, and goes on after a fault. */
export function readAllBranches(file: Located): AllBranches {
  const checker = new Checker(file, 'recipe');
  const all: AllBranches = { branches: [], selectors: [], faults: [], warnings: checker.warnings };
  const attempt = <Result>(read: () => Result): Result | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof TueError)) throw error;
      all.faults.push(error);
      return undefined;
    }
  };
  for (const index of attempt(() => indexesOf(checker)) ?? []) {
    const type = attempt(() => typeAt(checker, index));
    if (type === 'empty') break;
    if (type === undefined) continue;
    const selector = selectorAt(checker, index, type);
    if (selector) all.selectors.push(selector);
    for (const name of selector?.branches.map((branch) => branch.name) ?? [undefined]) {
      const entry = attempt(() =>
        readEntry(checker, [index], type, { os: name ?? 'default', rosDistro: name ?? 'default' }),
      );
      const inner = [
        index,
        ...(name === undefined ? [] : [name]),
        ...(/^(ros|catkin)/.test(type) ? ['source'] : []),
      ];
      if (entry)
        all.branches.push({ entry, selector, name, locate: (key) => file.locate([...inner, key]) });
    }
  }
  return all;
}

/** Whether a machine with that OS, or that ROS distro, takes the branch. */
export function isTaken({ selector, name }: Branch, osOrDistro: string): boolean {
  return (
    !selector ||
    name ===
      (selector.branches.some((branch) => branch.name === osOrDistro) ? osOrDistro : 'default')
  );
}
