// `tue get show` for the targets that a project's own files make.
import path from 'node:path';
import { maskSecrets } from '../../base/secrets.js';
import type { Environment } from '../../environment/environment.js';
import { readProject } from '../../environment/project-file.js';
import { projectOf } from '../../environment/project.js';
import { withProject } from '../../environment/targets/project-targets.js';
import { readText } from '../../host/files.js';
import type { Reporter } from '../../host/reporter.js';
import type { Catalog } from '../../resolver/catalog.js';
import { localPackageOf } from '../../resolver/local-packages.js';
import { platformOf, runContextIn } from '../../run/context.js';
import { showTargets, type ShownTarget } from './show.js';

/** The file that makes a target, where that file is the project's. */
function ownFileOf(name: string, catalog: Catalog, projectFile: string): string | undefined {
  if (catalog.own.has(name)) return projectFile;
  const found = name.startsWith('ros-') ? localPackageOf(name, catalog.local) : undefined;
  return found && path.join(found.dir, 'package.xml');
}

export async function showInProject(
  environment: Environment,
  catalog: Catalog,
  patterns: readonly string[],
  reporter: Reporter,
): Promise<ShownTarget[]> {
  const project = projectOf(environment);
  if (!project) return showTargets(catalog, patterns);
  const context = await runContextIn(environment, reporter);
  const platform = platformOf(context, { rosDeps: true, tryBranches: [] });
  const whole = withProject(catalog, readProject(project), platform);
  return patterns.flatMap((name) => {
    const file = ownFileOf(name, whole, project.file);
    if (file === undefined) return showTargets(catalog, [name]);
    const files = [{ name: path.basename(file), text: maskSecrets(readText(file) ?? '') }];
    return [{ name, dir: path.dirname(file), files }];
  });
}
