import path from 'node:path';
import { reversed, type Edges } from '../../base/graph.js';
import { lines, sortedUnique } from '../../base/text.js';
import {
  exists,
  listDirectory,
  makeDirectory,
  readTextsIn,
  remove,
  writeAtomically,
} from '../../host/files.js';
import type { Environment } from '../environment.js';

/** A target's record is one visible file with the target's name. */
function canBeRecorded(name: string): boolean {
  return !name.includes('/') && !name.startsWith('.');
}

function namesIn(dir: string): string[] {
  return listDirectory(dir).filter(canBeRecorded);
}

/** The targets that the user asked for. */
export function installedTargets({ installedDir }: Environment): string[] {
  return namesIn(installedDir);
}

/** The targets that the user asked for, and all their dependencies. */
export function recordedTargets({ dependenciesDir }: Environment): string[] {
  return namesIn(dependenciesDir);
}

/** The text of each target's record in a folder. */
function recordsIn(dir: string): Map<string, string> {
  return readTextsIn(dir, canBeRecorded);
}

export function recordedEdges({ dependenciesDir }: Environment): Map<string, string[]> {
  const edges = new Map<string, string[]>();
  for (const [name, text] of recordsIn(dependenciesDir)) {
    const others = lines(text).map((line) => line.trim());
    edges.set(name, others);
  }
  return edges;
}

function recordOf(names: readonly string[]): string {
  return names.length === 0 ? '' : `${names.join('\n')}\n`;
}

/** Makes a folder hold one file for each target, with one name to a line. */
function mirror(dir: string, edges: Edges, present: ReadonlyMap<string, string>): void {
  makeDirectory(dir);
  for (const [name, others] of edges) {
    if (!canBeRecorded(name)) continue;
    const text = recordOf(sortedUnique(others));
    if (present.get(name) !== text) writeAtomically(path.join(dir, name), text);
  }
  for (const name of namesIn(dir)) {
    if (!edges.has(name)) remove(path.join(dir, name));
  }
}

/** Files that are right already stay untouched. Pass `recorded` to save reading the files again. */
export function writeEdges(
  environment: Environment,
  edges: Edges,
  recorded: Edges = recordedEdges(environment),
): void {
  const { dependenciesDir, dependantsDir } = environment;
  const present = new Map<string, string>();
  for (const [name, others] of recorded) present.set(name, recordOf([...others]));
  mirror(dependenciesDir, edges, present);
  mirror(dependantsDir, reversed(edges), recordsIn(dependantsDir));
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
