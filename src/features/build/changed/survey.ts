import { reachable } from '../../../base/graph.js';
import type { Build } from '../tool.js';
import type { BuildRecord } from './record.js';
import { installedDigests, lastBuildOf } from './results.js';
import { contentStamps, SourceReader, type Sources } from './sources.js';
import { digestOf, type Stamps } from './stamps.js';
import type { Workspace } from './workspace.js';

/** One package as it is now. */
export interface PackageState {
  sources: Sources;
  /** For the files that changed during the last build. */
  contents: Stamps;
  sourcesDigest: string;
  lastBuild: string;
  installed: string;
}

/** The chosen packages, and all that they depend on. */
export type Survey = ReadonlyMap<string, PackageState>;

export function sourcesDigestOf({ stamps }: Sources, contents: Stamps): string {
  return digestOf([...stamps].map(([file, stamp]) => [file, contents.get(file) ?? stamp]));
}

export function sourceReaderOf(build: Build, { dirs }: Workspace): SourceReader {
  return new SourceReader(build, new Set(dirs.values()));
}

export function surveyOf(build: Build, workspace: Workspace, record: BuildRecord): Survey {
  const { dirs, graph, chosen } = workspace;
  const reader = sourceReaderOf(build, workspace);
  const installed = installedDigests(build, [...dirs.keys()]);
  const relevant = reachable(graph, chosen);
  const survey = new Map<string, PackageState>();
  for (const [name, dir] of dirs) {
    if (!relevant.has(name)) continue;
    const sources = reader.read(dir);
    const contents = contentStamps(record.packages.get(name)?.rewritten ?? []);
    survey.set(name, {
      sources,
      contents,
      sourcesDigest: sourcesDigestOf(sources, contents),
      lastBuild: lastBuildOf(build, name),
      installed: installed.get(name) ?? '',
    });
  }
  return survey;
}

/** A dependency's sources count even if it is not built again, since its installed files may be links to them. */
export function digestBelow(
  name: string,
  { graph, metapackages }: Workspace,
  survey: Survey,
): string {
  const below = metapackages.has(name) ? [] : [...reachable(graph, graph.get(name) ?? [])];
  return digestOf(
    below.sort().map((other) => {
      const state = survey.get(other);
      return [other, state?.sourcesDigest, state?.lastBuild];
    }),
  );
}
