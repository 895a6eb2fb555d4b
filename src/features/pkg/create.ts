import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import { lstat, writeAtomically } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { parseManifest } from '../../ros/manifest.js';
import { EMAIL_ADDRESS } from '../../schema/manifest.js';
import { Git } from '../../vcs/git/git.js';
import { variablesForConditions, type Package } from './packages.js';
import { filesOf, type Blueprint } from './templates.js';
import { validate } from './validate.js';

export interface NewPackage extends Partial<Blueprint> {
  name: string;
  license: string;
  parent?: string;
  env?: string;
}

export interface CreatedPackage {
  dir: string;
  type: string;
  metapackage: boolean;
  /** Relative to `dir`. */
  files: string[];
}

async function gitUser(host: Host, key: string): Promise<string | undefined> {
  if (!host.which('git')) return undefined;
  const { stdout } = await new Git(host, process.cwd()).attempt(['config', `user.${key}`]);
  return stdout.trim() || undefined;
}

async function usualBuildType(host: Host, env: string | undefined): Promise<Blueprint['type']> {
  const { ROS_VERSION } = await variablesForConditions(host, env);
  return ROS_VERSION === '1' ? 'catkin' : 'ament_cmake';
}

async function blueprintOf(request: NewPackage, host: Host): Promise<Blueprint> {
  const { name, license, metapackage = false, description = `The ${name} package` } = request;
  if (!/^[a-z][a-z\d_]*$/.test(name)) {
    throw new TueError('usage', `${JSON.stringify(name)} cannot be the name of a package`, {
      hint: 'Start with a letter, and use lower-case letters, digits and underscores.',
    });
  }
  const odd = request.dependencies?.find((dependency) => !/^\w[\w.+-]*$/.test(dependency));
  if (odd !== undefined) {
    throw new TueError('usage', `${JSON.stringify(odd)} cannot be the name of a dependency`);
  }
  const maintainer = request.maintainer ?? (await gitUser(host, 'name'));
  const email = request.email ?? (await gitUser(host, 'email'));
  const hint = "Give --maintainer and --email, or set git's user.name and user.email.";
  if (!maintainer || !email) {
    throw new TueError('usage', 'a package needs a maintainer with an email address', { hint });
  }
  if (!EMAIL_ADDRESS.test(email)) {
    throw new TueError('usage', `'${email}' is not an email address`, { hint });
  }
  const type = request.type ?? (await usualBuildType(host, request.env));
  if (metapackage && type !== 'catkin' && type !== 'ament_cmake') {
    throw new TueError('usage', `a metapackage cannot have the build type ${type}`, {
      hint: 'Use --type catkin for ROS 1, or --type ament_cmake for ROS 2.',
    });
  }
  const dependencies = [...new Set(request.dependencies)].filter(
    (dependency) => dependency !== type,
  );
  return { name, type, description, license, maintainer, email, dependencies, metapackage };
}

/** Plans a package in a new folder of its name. */
export async function planPackage(
  request: NewPackage,
  host: Host,
): Promise<Planned<CreatedPackage>> {
  const blueprint = await blueprintOf(request, host);
  const dir = path.join(resolveUserPath(request.parent ?? '.'), blueprint.name);
  if (lstat(dir)) {
    throw new TueError('file', `${dir} exists already`, {
      hint: 'Choose another name, or another --dir.',
    });
  }
  const files = filesOf(blueprint);
  const file = path.join(dir, 'package.xml');
  const made: Package = {
    name: blueprint.name,
    dir,
    file,
    manifest: parseManifest(Buffer.from(files['package.xml'] ?? ''), file),
  };
  const readPlanned = (one: string): string | undefined => files[path.relative(dir, one)];
  const [problem] = validate({ root: dir, packages: [made], errors: [] }, readPlanned);
  if (problem) throw new TueError('usage', `the package would not be valid: ${problem.message}`);
  return {
    outcome: {
      dir,
      type: blueprint.type,
      metapackage: blueprint.metapackage,
      files: Object.keys(files),
    },
    apply() {
      for (const [name, text] of Object.entries(files)) writeAtomically(path.join(dir, name), text);
    },
  };
}
