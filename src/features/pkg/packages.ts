import path from 'node:path';
import { failureOrRethrow, TueError, TueErrors } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { isSynced } from '../../environment/project.js';
import { chosenName, chosenProject, openEnvironment } from '../../environment/registry.js';
import { variablesOf } from '../../environment/variables.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Host, Variables } from '../../host/process.js';
import { conditionVariables } from '../../ros/distros.js';
import {
  findPackageDirs,
  manifestIn,
  requirePackageDirs,
  type FoundPackage,
} from '../../ros/find-packages.js';

export interface Package extends FoundPackage {
  name: string;
  file: string;
}

/** The packages of a folder. One that cannot be read does not hide the others. */
export interface Packages {
  root: string;
  packages: Package[];
  errors: TueError[];
}

/** The named folder; else the current one if it holds packages and no environment is named; else the environment's. */
function locate(dir?: string, env?: string): { root: string; dirs: string[] } {
  const within = (root: string): { root: string; dirs: string[] } => ({
    root,
    dirs: requirePackageDirs(root),
  });
  if (dir !== undefined) return within(resolveUserPath(dir));
  if (chosenName(env) === undefined) return within(process.cwd());
  const here = env === undefined ? findPackageDirs(process.cwd()) : [];
  if (here.length > 0) return { root: process.cwd(), dirs: here };
  const root = path.join(openEnvironment(env).workspaceDir, 'src');
  return { root, dirs: findPackageDirs(root) };
}

function duplicatesAmong(packages: readonly Package[]): TueError[] {
  return [...groupBy(packages, ({ name }) => name)].flatMap(([name, [first, ...others]]) =>
    others.map(
      ({ file }) =>
        new TueError('manifest', `there is another package '${name}', in ${first?.dir}`, {
          origin: { file, line: 1 },
          hint: 'Remove one, or put a file COLCON_IGNORE in its folder.',
        }),
    ),
  );
}

export function readPackages(folder?: string, env?: string): Packages {
  const { root, dirs } = locate(folder, env);
  const errors: TueError[] = [];
  const packages = dirs.flatMap((dir): Package[] => {
    const file = path.join(dir, 'package.xml');
    try {
      const manifest = manifestIn(dir);
      if (manifest.name) return [{ name: manifest.name, dir, file, manifest }];
      throw new TueError('manifest', 'the package has no <name>', {
        origin: manifest.xml.locate(manifest.xml.root),
      });
    } catch (error) {
      errors.push(failureOrRethrow(error).at({ file }));
      return [];
    }
  });
  packages.sort((one, other) => Number(one.name > other.name) - Number(one.name < other.name));
  return { root, packages, errors: [...errors, ...duplicatesAmong(packages)] };
}

/** For work that would be wrong with a package missing. */
export function allPackages(folder?: string, env?: string): Package[] {
  const { packages, errors } = readPackages(folder, env);
  if (errors.length > 0) throw new TueErrors(errors);
  return packages;
}

function hasNoEnvironment(): boolean {
  const project = chosenProject();
  return project ? !isSynced(project) : chosenName() === undefined;
}

/** What conditions see. A shell that has set ROS_VERSION is believed, unless an environment is named. */
export async function variablesForConditions(host: Host, env?: string): Promise<Variables> {
  if (env === undefined && (host.variables.ROS_VERSION || hasNoEnvironment())) {
    return host.variables;
  }
  const variables = await variablesOf(openEnvironment(env), host);
  return conditionVariables(
    variables,
    variables.TUE_ENV_ROS_DISTRO || undefined,
    variables.TUE_ENV_ROS_VERSION,
  );
}
