// Decides which packages to build, and says why.
import path from 'node:path';
import { dependenciesFirst, reversed } from '../../../base/graph.js';
import { someOf } from '../../../base/text.js';
import { isDirectory } from '../../../host/files.js';
import type { BuiltPackage } from '../../../schema/built.js';
import type { Build } from '../tool.js';
import type { Conditions } from './conditions.js';
import type { BuildRecord } from './record.js';
import { cmakeInputsOf } from './results.js';
import { changeTimeIn, digestOf } from './stamps.js';
import { digestBelow, type PackageState, type Survey } from './survey.js';
import type { Workspace } from './workspace.js';

export interface Facts {
  build: Build;
  workspace: Workspace;
  record: BuildRecord;
  conditions: Conditions;
  survey: Survey;
}

function changedCondition(before: Conditions, now: Conditions): string | undefined {
  const all = [...Object.keys(now), ...Object.keys(before)];
  return all.find((what) => before[what] !== now[what]);
}

/** The record has only a digest of the sources, so the files' times must tell which of them changed. */
function sourceChange({ sources, contents }: PackageState, last: BuiltPackage): string {
  const newer = [...sources.stamps]
    .filter(([, stamp]) => changeTimeIn(stamp) >= last.time)
    .map(([file]) => file);
  const edited = newer.filter((file) => !contents.has(file));
  const names = (files: string[]): string =>
    someOf(
      files.map((file) => path.relative(sources.dir, file)),
      3,
    );
  if (edited.length > 0) return `${names(edited)} changed`;
  if (newer.length > 0) return `${names(newer)} changed during or after its last build`;
  return 'a file, folder or link was added, moved or removed';
}

function ownReason(name: string, state: PackageState, facts: Facts): string | undefined {
  const { build, workspace, record, conditions } = facts;
  const last = record.packages.get(name);
  if (!isDirectory(path.join(build.places.build, name))) return 'it has no build folder';
  if (!last) return 'no successful build of it is on record';
  const condition = changedCondition(record.conditions.get(last.conditions) ?? {}, conditions);
  if (condition !== undefined) return `${condition} changed`;
  if (last.sources !== state.sourcesDigest) return sourceChange(state, last);
  if (last.head !== digestOf(state.sources.head)) return 'its clone is on another branch or commit';
  if (last.lastBuild !== state.lastBuild) return 'another command has built it since';
  if (last.installed !== state.installed) return 'its installed files were changed or removed';
  const cmakeInputs = digestOf(cmakeInputsOf(build, name, state.sources.dir));
  if (last.cmakeInputs !== cmakeInputs) return 'a file that CMake read for it changed';
  const dependencies = [...(workspace.graph.get(name) ?? [])];
  const gone = last.dependencies.find((other) => !dependencies.includes(other));
  if (gone !== undefined) return `its dependency ${gone} has left the workspace`;
  return undefined;
}

/** Adds the dependants of the packages to build, and what the tool builds with a metapackage. */
function spread(reasons: Map<string, string>, { graph, chosen, metapackages }: Workspace): void {
  // Both loops also visit the names that they add.
  for (const name of reasons.keys()) {
    for (const member of metapackages.get(name) ?? []) {
      if (!reasons.has(member)) reasons.set(member, `catkin builds it with ${name}`);
    }
  }
  const dependants = reversed(graph);
  const reached = new Set(reasons.keys());
  for (const name of reached) {
    for (const dependant of dependants.get(name) ?? []) {
      const isDue = chosen.has(dependant) && !metapackages.has(dependant);
      if (isDue && !reasons.has(dependant)) reasons.set(dependant, `it depends on ${name}`);
      reached.add(dependant);
    }
  }
}

/** The packages to build, dependencies first, each with the first reason that was found. */
export function reasonsToBuild(facts: Facts): Map<string, string> {
  const { workspace, survey, record } = facts;
  const chosen = [...survey].filter(([name]) => workspace.chosen.has(name));
  const reasons = new Map<string, string>();
  for (const [name, state] of chosen) {
    const reason = ownReason(name, state, facts);
    if (reason !== undefined) reasons.set(name, reason);
  }
  spread(reasons, workspace);
  for (const [name] of chosen) {
    if (reasons.has(name)) continue;
    const isCurrent = record.packages.get(name)?.below === digestBelow(name, workspace, survey);
    if (!isCurrent) reasons.set(name, 'a dependency has changed since its last build');
  }
  spread(reasons, workspace);
  const order = dependenciesFirst(workspace.graph, [...reasons.keys()].sort());
  return new Map(
    order.filter((name) => reasons.has(name)).map((name) => [name, reasons.get(name) ?? '']),
  );
}
