// Packages that come from a folder, whatever source their recipe names. `tue ci` tests a checkout
// with these, so that no other copy of a package can take the place of the one under test.
import path from 'node:path';
import type { RecipeStep } from './step.js';

/** Each package's folder, by the name in its manifest. */
export type LocalPackages = ReadonlyMap<string, string>;

export interface LocalPackage {
  name: string;
  dir: string;
}

/** The target `ros-NAME` stands for the package `NAME`, and so does the target `NAME`. */
export function localPackageOf(target: string, packages: LocalPackages): LocalPackage | undefined {
  const name = target.replace(/^ros-/, '');
  const dir = packages.get(name);
  return dir === undefined ? undefined : { name, dir };
}

export function localSteps({ name, dir }: LocalPackage, workspaceDir: string): RecipeStep[] {
  const link = path.join(workspaceDir, 'src', name);
  const origin = { file: path.join(dir, 'package.xml') };
  return [
    { kind: 'link', name: link, now: true, destination: dir, origin, neverNow: true },
    { kind: 'manifest', dir, link, origin, withTests: true },
  ];
}
