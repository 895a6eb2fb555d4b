// `tue make --changed`. The record of a package is only believed while every part of it still holds.
import { buildCommands, runCommands } from '../build.js';
import type { Build, Choice, Command } from '../tool.js';
import { conditionsOf, configurationOf } from './conditions.js';
import { reasonsToBuild, type Facts } from './reasons.js';
import { readRecord, writeRecord } from './record.js';
import { cmakeInputsOf, installedDigests, lastBuildOf } from './results.js';
import { differing } from './sources.js';
import { changeTimeIn, digestOf, stampOf, unknownStamp } from './stamps.js';
import {
  digestBelow,
  sourceReaderOf,
  sourcesDigestOf,
  surveyOf,
  type PackageState,
} from './survey.js';
import type { Doubt, Workspace } from './workspace.js';

export interface ChangedPlan {
  /** The packages to build, each with its reason. */
  reasons: ReadonlyMap<string, string>;
  /** How many packages the same command would build without --changed. */
  total: number;
  commands: readonly Command[];
  /** `passed` are the user's arguments for the tool. */
  apply(passed: readonly string[]): Promise<void>;
}

async function workspaceOf(build: Build, choice: Choice): Promise<Workspace | Doubt> {
  return build.tool.program === 'catkin'
    ? (await import('./catkin-workspace.js')).catkinWorkspace(build, choice)
    : (await import('./colcon-workspace.js')).colconWorkspace(build, choice);
}

/**
 * Records the sources as they were before the build, so that an edit during the build counts next time.
 * A file that the build itself writes looks like such an edit. From then on its content is compared.
 */
function recordBuilt(facts: Facts, names: readonly string[], time: number): void {
  const { build, workspace, record, conditions } = facts;
  const reader = sourceReaderOf(build, workspace);
  const installed = installedDigests(build, [...workspace.dirs.keys()]);
  const survey = new Map(facts.survey);
  const built = new Map<string, PackageState & { rewritten: string[] }>();
  for (const [name, before] of facts.survey) {
    if (!names.includes(name)) continue;
    const rewritten = differing(before.sources.stamps, reader.read(before.sources.dir).stamps);
    const contents = new Map([...before.contents].filter(([file]) => rewritten.includes(file)));
    const sourcesDigest = sourcesDigestOf(before.sources, contents);
    const state = { ...before, sourcesDigest, lastBuild: lastBuildOf(build, name), rewritten };
    survey.set(name, state);
    built.set(name, state);
  }

  const conditionsKey = digestOf(conditions);
  record.conditions.set(conditionsKey, conditions);
  for (const [name, { sources, sourcesDigest, lastBuild, rewritten }] of built) {
    const cmakeInputs = cmakeInputsOf(build, name, sources.dir);
    const wasEdited = [...cmakeInputs].some(
      ([file, stamp]) => changeTimeIn(stamp) >= time && !sources.stamps.has(file),
    );
    record.packages.set(name, {
      time,
      conditions: conditionsKey,
      sources: sourcesDigest,
      head: digestOf(sources.head),
      rewritten,
      cmakeInputs: wasEdited ? unknownStamp() : digestOf(cmakeInputs),
      lastBuild,
      installed: installed.get(name) ?? '',
      dependencies: [...(workspace.graph.get(name) ?? [])],
      below: digestBelow(name, workspace, survey),
    });
  }
  writeRecord(build.places, record);
}

export async function planChanged(build: Build, choice: Choice): Promise<ChangedPlan | Doubt> {
  const { places, tool } = build;
  const time = Date.now();
  const workspace = await workspaceOf(build, choice);
  if ('doubt' in workspace) return workspace;
  if (workspace.chosen.size === 0) return { doubt: 'no package is chosen' };
  const record = readRecord(places);
  const conditions = conditionsOf(build, workspace);
  const facts = {
    build,
    workspace,
    record,
    conditions,
    survey: surveyOf(build, workspace, record),
  };
  const reasons = reasonsToBuild(facts);
  const names = [...reasons.keys()];
  const commands = names.length > 0 ? buildCommands(build, workspace.only(names)) : [];

  const apply = async (passed: readonly string[]): Promise<void> => {
    const run = (some: readonly Command[]): Promise<void> =>
      runCommands(build, some, 'the build failed', { passed });
    await run(commands.slice(0, -1));
    if (commands.length > 1) Object.assign(conditions, configurationOf(workspace));
    // The records go first, so that none outlives a build that is killed.
    for (const name of names) record.packages.delete(name);
    writeRecord(places, record);

    const markOf = (name: string): string => stampOf(tool.buildMarks(build, name)[0]);
    const marks = new Map(names.map((name) => [name, markOf(name)]));
    let hasSucceeded = false;
    try {
      await run(commands.slice(-1));
      hasSucceeded = true;
    } finally {
      const isBuilt = (name: string): boolean =>
        markOf(name) !== marks.get(name) && (tool.hasSucceeded?.(build, name) ?? hasSucceeded);
      recordBuilt(facts, names.filter(isBuilt), time);
    }
  };
  return { reasons, total: workspace.chosen.size, commands, apply };
}
