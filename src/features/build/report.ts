import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import { exists, makeDirectory, realPath, remove } from '../../host/files.js';
import type { Host, Variables } from '../../host/process.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import { findPackageDirs, manifestIn } from '../../ros/find-packages.js';
import type { Report } from '../../schema/profile.js';
import { requireNeeds } from './build.js';
import type { Places } from './places.js';
import type { Build, Choice } from './tool.js';

export type Say = (line: string) => void;

/** The keys of a build profile that hold reports: for after a build, and for after the tests. */
export type ReportKey = 'reports' | 'test-reports';

export type ReportPlan = Planned<{ name: string; file: string }[], Promise<TueError[]>>;

export function reportVariables(places: Places, dir: string): Variables {
  return { TUE_REPORT_DIR: dir, TUE_BUILD_DIR: places.build };
}

/** Runs a report's script, and returns what is wrong. */
export async function runReport(
  host: Host,
  name: string,
  { script }: Report,
  { cwd, variables, args = [] }: { cwd?: string; variables: Variables; args?: readonly string[] },
): Promise<TueError[]> {
  const { status } = await host.attempt(
    ['bash', '--norc', '-e', '-o', 'pipefail', '-O', 'nullglob', '-c', script, name, ...args],
    { cwd, variables, terminal: 'messages' },
  );
  if (status === 0) return [];
  const message = status === 1 ? `${name} has findings` : `${name} failed with status ${status}`;
  return [new TueError('command', message)];
}

/** With real paths: the workspace holds links, which not every checker follows. */
function packagesOf(
  { places, overlay }: Build,
  { packages }: Choice,
): { name: string; dir: string }[] {
  const all =
    overlay ??
    findPackageDirs(places.sources).map((dir) => ({
      name: manifestIn(dir).name ?? path.basename(dir),
      dir,
    }));
  const chosen = packages.map(
    (name) =>
      all.find((one) => one.name === name) ?? { name, dir: path.join(places.sources, name) },
  );
  return (chosen.length > 0 ? chosen : all).map(({ name, dir }) => ({
    name,
    dir: realPath(dir) ?? dir,
  }));
}

/**
 * Applying the plan makes every report afresh, and returns the failures.
 * Reports lie among the logs, so `tue make clean` deletes them.
 */
export function planReports(
  build: Build,
  key: ReportKey,
  choice: Choice,
  say: Say,
): ReportPlan | undefined {
  const { environment, host, places, profile } = build;
  const packages = packagesOf(build, choice);
  if (packages.length === 0) {
    host.reporter.info('there is no package to report on');
    return undefined;
  }
  const names = packages.map(({ name }) => name).join(' ');
  const args = packages.map(({ dir }) => dir);
  const reports = Object.entries(profile[key] ?? {}).map(([name, report]) => {
    const dir = path.join(places.log, 'reports', name);
    return { name, report, dir, file: path.join(dir, report.file ?? '') };
  });
  return {
    outcome: reports,
    async apply() {
      requireNeeds(host, profile);
      refuseSudoOnUserFolders([environment.dir]);
      const failures: TueError[] = [];
      for (const { name, report, dir, file } of reports) {
        remove(dir);
        makeDirectory(dir);
        const variables = { ...reportVariables(places, dir), TUE_PACKAGES: names };
        failures.push(...(await runReport(host, name, report, { cwd: dir, variables, args })));
        say(`The ${name} report: ${exists(file) ? file : dir}`);
      }
      return failures;
    },
  };
}
