import path from 'node:path';
import { TueError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import type { Planned } from '../../../base/planned.js';
import { catalogToRead } from '../../../environment/targets/catalogs.js';
import {
  exists,
  isDirectory,
  listDirectory,
  lstat,
  readText,
  realPath,
  remove,
  writeAtomically,
} from '../../../host/files.js';
import { packageFile, resolveUserPath } from '../../../host/paths.js';
import type { Reporter } from '../../../host/reporter.js';
import { Catalog } from '../../../resolver/catalog.js';
import { checkRequiredRelease } from '../../../resolver/required-release.js';
import { parseJson } from '../../../schema/json.js';
import { earlierSite, SITE_FORMAT } from '../../../schema/site.js';
import { readCatalogue, type Catalogue } from './catalogue.js';
import { indexPage, targetPage } from './pages.js';
import { platformsOf } from './platforms.js';

export interface SiteRequest {
  dir?: string;
  env?: string;
  output: string;
  platforms: readonly string[];
  title: string;
}

export interface SiteSummary {
  /** The path of the front page. */
  index: string;
  targets: number;
  /** The targets whose page shows a problem. */
  withProblems: string[];
}

function holdsTargets(dir: string): boolean {
  const catalog = Catalog.of(dir);
  return catalog
    .names()
    .some((name) =>
      ['install.yaml', 'install.bash'].some((file) => exists(path.join(dir, name, file))),
    );
}

function catalogOf({ dir, env }: SiteRequest): Catalog {
  const folder = resolveUserPath(dir ?? '.');
  if (env === undefined && holdsTargets(folder)) return Catalog.of(folder);
  if (dir === undefined) return catalogToRead(env).catalog;
  throw new TueError(
    'file',
    isDirectory(folder) ? `${folder} holds no targets` : `there is no folder ${folder}`,
    {
      hint: 'Name the folder that has NAME/install.yaml for each target.',
    },
  );
}

/** The targets that have a page in the folder. Throws unless the folder is new, empty or an earlier site. */
function earlierTargets(output: string): string[] {
  if (!lstat(output)) return [];
  if (isDirectory(output) && listDirectory(output).every((name) => name === '.git')) return [];
  const hint = 'Name a new or an empty folder with --output.';
  const file = path.join(output, 'index.json');
  const index = readText(file, LIMITS.storedBytes);
  const refusal = `${output} is in use, and is not an earlier site`;
  if (index === undefined) throw new TueError('file', refusal, { hint });
  return parseJson(index, earlierSite, `${refusal}: its index.json`, 'file', { hint }).targets.map(
    ({ name }) => name,
  );
}

/** Of an earlier site, only our own files are replaced or removed: a `CNAME` or a `.git` stays. */
function write(catalogue: Catalogue, output: string, earlier: readonly string[]): void {
  const pageFile = (name: string): string => path.join(output, 'targets', `${name}.html`);
  const edges = new Map(catalogue.targets.map(({ name, dependsOn }) => [name, dependsOn]));
  for (const name of earlier) {
    if (!edges.has(name) && !isDirectory(pageFile(name))) remove(pageFile(name));
  }
  // The index comes first, so that the next run knows an interrupted site as ours.
  writeAtomically(
    path.join(output, 'index.json'),
    `${JSON.stringify({ ...SITE_FORMAT, ...catalogue }, null, 2)}\n`,
  );
  writeAtomically(path.join(output, 'index.html'), indexPage(catalogue));
  for (const asset of listDirectory(packageFile('assets/site'))) {
    writeAtomically(path.join(output, asset), readText(packageFile('assets/site', asset)) ?? '');
  }
  for (const target of catalogue.targets) {
    writeAtomically(pageFile(target.name), targetPage(target, catalogue, edges));
  }
}

export function planSite(request: SiteRequest, reporter: Reporter): Planned<SiteSummary> {
  const platforms = platformsOf(request.platforms);
  const catalog = catalogOf(request);
  catalog.layers.forEach(checkRequiredRelease);
  const output = resolveUserPath(request.output);
  const earlier = earlierTargets(output);
  const isAmongTargets = catalog.layers.some(
    ({ dir }) => realPath(dir) === realPath(path.dirname(output)),
  );
  if (isAmongTargets && !path.basename(output).startsWith('.')) {
    reporter.warn(
      `${output} lies among the targets, and will count as one; a name that starts with a dot does not`,
    );
  }
  const names = catalog
    .names()
    .filter((name) => realPath(catalog.dirOf(name)) !== realPath(output));
  const catalogue = readCatalogue(catalog, names, platforms, request.title);
  const faulty = catalogue.targets.filter(({ variants }) =>
    variants.some(({ problems }) => problems.length > 0),
  );
  return {
    outcome: {
      index: path.join(output, 'index.html'),
      targets: names.length,
      withProblems: faulty.map(({ name }) => name),
    },
    apply: () => write(catalogue, output, earlier),
  };
}
