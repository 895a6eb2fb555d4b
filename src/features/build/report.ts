import path from 'node:path';
import { TueError } from '../../base/error.js';
import { exists, makeDirectory, realPath, remove } from '../../host/files.js';
import type { Host, Variables } from '../../host/process.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import { findPackageDirs, manifestIn } from '../../ros/find-packages.js';
import type { Report } from '../../schema/profile.js';
import { requireNeeds } from './build.js';
import type { Places } from './places.js';
import type { Build, Choice } from './tool.js';

export type Say = (line: string) => void;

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
  return [
    new TueError(
      'command',
      status === 1 ? `${name} has findings` : `${name} failed with status ${status}`,
    ),
  ];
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

/** Makes each report afresh, whatever the others find. They lie among the logs, so cleaning takes them along. */
export async function reportOnBuild(
  build: Build,
  key: 'reports' | 'test-reports',
  choice: Choice,
  dryRun: boolean,
  say: Say,
): Promise<TueError[]> {
  const { environment, host, places, profile } = build;
  const packages = packagesOf(build, choice);
  if (packages.length === 0) {
    host.reporter.info('there is no package to report on');
    return [];
  }
  if (!dryRun) {
    requireNeeds(host, profile);
    refuseSudoOnUserFolders([environment.dir]);
  }
  const failures: TueError[] = [];
  for (const [name, report] of Object.entries(profile[key] ?? {})) {
    const dir = path.join(places.log, 'reports', name);
    const file = path.join(dir, report.file ?? '');
    if (dryRun) {
      say(`# Would write the ${name} report: ${file}`);
      continue;
    }
    remove(dir);
    makeDirectory(dir);
    const variables = {
      ...reportVariables(places, dir),
      TUE_PACKAGES: packages.map((one) => one.name).join(' '),
    };
    failures.push(
      ...(await runReport(host, name, report, {
        cwd: dir,
        variables,
        args: packages.map((one) => one.dir),
      })),
    );
    say(`The ${name} report: ${exists(file) ? file : dir}`);
  }
  return failures;
}
