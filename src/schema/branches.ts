import { TueError, type Origin } from '../base/error.js';
import { Checker, type Warning } from './checker.js';
import { isNamedType, type Entry } from './entries.js';
import type { RecipeKinds } from './package-syntax.js';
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

function selectedBy(type: string, kinds: RecipeKinds): Selector['by'] | undefined {
  if (isNamedType(type.replace(/-now$/, ''), kinds)) return 'os';
  return /^(ros|catkin)/.test(type) ? 'ros' : undefined;
}

function selectorAt(checker: Checker, index: number, by?: Selector['by']): Selector | undefined {
  const entry = checker.mapping([index]);
  const names = Object.keys(entry).filter(
    (name) => name !== 'type' && (typeof entry[name] === 'object' || name === 'default'),
  );
  if (
    by === undefined ||
    Object.hasOwn(entry, by === 'os' ? 'name' : 'source') ||
    names.length === 0
  ) {
    return undefined;
  }
  // A branch that is a single word is a fault, which reading it will name.
  const all = Object.keys(entry).filter((name) => name !== 'type');
  return {
    by,
    origin: checker.file.locate([index]),
    branches: all.map((name) => ({ name, origin: checker.file.locate([index, name], 'key') })),
  };
}

/** Reads every branch of every entry, where an install reads only its own, and goes on after a fault. */
export function readAllBranches(file: Located, kinds: RecipeKinds): AllBranches {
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
    const type = attempt(() => typeAt(checker, index, kinds));
    if (type === 'empty') break;
    if (type === undefined) continue;
    const by = selectedBy(type, kinds);
    const selector = selectorAt(checker, index, by);
    if (selector) all.selectors.push(selector);
    for (const name of selector?.branches.map((branch) => branch.name) ?? [undefined]) {
      const platform = { os: name ?? 'default', rosDistro: name ?? 'default' };
      const entry = attempt(() => readEntry(checker, [index], type, { platform, kinds }));
      const inner = [
        index,
        ...(name === undefined ? [] : [name]),
        ...(by === 'ros' ? ['source'] : []),
      ];
      if (entry) {
        all.branches.push({ entry, selector, name, locate: (key) => file.locate([...inner, key]) });
      }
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
