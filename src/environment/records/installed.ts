import path from 'node:path';
import { reversed, type Edges } from '../../base/graph.js';
import { lines, sortedUnique } from '../../base/text.js';
import {
  exists,
  listDirectory,
  makeDirectory,
  readText,
  remove,
  writeAtomically,
} from '../../host/files.js';
import type { Environment } from '../environment.js';

function namesIn(dir: string): string[] {
  return listDirectory(dir).filter((name) => !name.startsWith('.'));
}

/** The targets that the user asked for. */
export function installedTargets({ installedDir }: Environment): string[] {
  return namesIn(installedDir);
}

/** The targets that the user asked for, and all their dependencies. */
export function recordedTargets({ dependenciesDir }: Environment): string[] {
  return namesIn(dependenciesDir);
}

export function recordedEdges(environment: Environment): Map<string, string[]> {
  const read = (name: string): string[] =>
    lines(readText(path.join(environment.dependenciesDir, name)) ?? '').map((line) => line.trim());
  return new Map(recordedTargets(environment).map((name) => [name, read(name)]));
}

/** Makes a folder hold one file for each target, with one name to a line. */
function mirror(dir: string, edges: Edges, present?: Edges): void {
  const textOf = (names: Iterable<string>): string =>
    [...names].map((other) => `${other}\n`).join('');
  makeDirectory(dir);
  for (const [name, others] of edges) {
    if (name.includes('/') || name.startsWith('.')) continue;
    const text = textOf(sortedUnique(others));
    const old = present?.get(name);
    if (old === undefined || textOf(old) !== text) writeAtomically(path.join(dir, name), text);
  }
  for (const name of namesIn(dir)) {
    if (!edges.has(name)) remove(path.join(dir, name));
  }
}

/** Files that are right already stay untouched. Pass `recorded` to save reading the files again. */
export function writeEdges(environment: Environment, edges: Edges, recorded?: Edges): void {
  mirror(environment.dependenciesDir, edges, recorded);
  mirror(environment.dependantsDir, reversed(edges));
}

export function markInstalled(
  { installedDir }: Environment,
  name: string,
  installed: boolean,
): void {
  const file = path.join(installedDir, name);
  if (!installed) remove(file);
  else if (!exists(file)) writeAtomically(file, '');
}
