import { closest } from '../base/suggest.js';
import type { Checker } from './checker.js';
import { isMapping } from './record.js';
import type { DataPath } from './yaml-file.js';

/** A branch that seems meant for this platform, such as `Focal`, `focl` or `ubuntu-focal` for `focal`. */
function nearMiss(branches: readonly string[], wanted: string): string | undefined {
  if (branches.includes(wanted)) return undefined;
  return branches.find(
    (name) =>
      name
        .toLowerCase()
        .split(/[^a-z\d]+/)
        .includes(wanted) || closest(name, [wanted]),
  );
}

/** Every unknown key of an entry with selectors passes for a branch, so this names those that cannot be one. */
function warnOfStrayKeys(checker: Checker, at: DataPath, key: string, taken: string): void {
  for (const [name, value] of Object.entries(checker.mapping(at))) {
    const isBranch = value === null || (isMapping(value) && Object.hasOwn(value, key));
    if (isBranch || name === 'type' || name === taken) continue;
    checker.warnOfKey(
      [...at, name],
      `the key '${name}' has no effect here, since it is no branch with a '${key}'`,
    );
  }
}

/** The path of an entry's `name` or `source` for this platform; undefined where there is nothing to do. */
export function select(
  checker: Checker,
  at: DataPath,
  key: string,
  selector: () => string,
): DataPath | undefined {
  const entry = checker.mapping(at);
  if (Object.hasOwn(entry, key)) {
    checker.keys(at, ['type', key], 'warn');
    return [...at, key];
  }
  checker.keys(at, ['type', key, 'default'], 'pass');
  const branches = Object.keys(entry).filter(
    (name) => name !== 'type' && typeof entry[name] === 'object',
  );
  if (branches.length === 0 && !Object.hasOwn(entry, 'default')) {
    throw checker.fault(at, `'${key}' is missing`);
  }
  const wanted = selector();
  const branch = [wanted, 'default'].find((name) => Object.hasOwn(entry, name));
  const missed = nearMiss(branches, wanted);
  if (missed !== undefined) {
    const message = `the branch '${missed}' is not taken, since it is not spelt '${wanted}'`;
    if (branch === undefined) {
      throw checker.fault([...at, missed], message, `Rename it to '${wanted}'.`, 'key');
    }
    checker.warnOfKey([...at, missed], `${message}; 'default' is taken instead`);
  }
  if (branch === undefined) {
    throw checker.fault(
      at,
      `this entry has no '${key}', and no branch for '${wanted}' or 'default'`,
      `Add 'default: {${key}: null}' if other platforms need nothing.`,
    );
  }
  warnOfStrayKeys(checker, at, key, branch);
  if (entry[branch] === null) return undefined;
  checker.keys([...at, branch], [key], 'warn');
  return checker.mapping([...at, branch])[key] === null ? undefined : [...at, branch, key];
}
