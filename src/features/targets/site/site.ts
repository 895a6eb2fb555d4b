import path from 'node:path';
import { TueError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import type { Planned } from '../../../base/planned.js';
import type { Environment } from '../../../environment/environment.js';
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
import type { Host } from '../../../host/process.js';
import { Catalog } from '../../../resolver/catalog.js';
import { checkRequiredRelease } from '../../../resolver/required-release.js';
import { parseJson } from '../../../schema/json.js';
import { earlierSite, SITE_FORMAT } from '../../../schema/site.js';
import { apiFile } from './api-docs.js';
import { readCatalogue } from './catalogue.js';
import { withGraphs, type Site } from './graphs.js';
import { indexPage, targetPage } from './pages.js';
import { platformsOf } from './platforms.js';
import { packagePage, repositoryPage } from './source-pages.js';
import { readWorkspace } from './workspace.js';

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
  /** With `--env`. */
  sources?: { packages: number; repositories: number; withProblems: string[] };
}

function holdsTargets(dir: string): boolean {
  const catalog = Catalog.of(dir);
  return catalog
    .names()
    .some((name) =>
      ['install.yaml', 'install.bash'].some((file) => exists(path.join(dir, name, file))),
    );
}

function catalogOf({ dir, env }: SiteRequest): { catalog: Catalog; environment?: Environment } {
  const folder = resolveUserPath(dir ?? '.');
  if (env === undefined && holdsTargets(folder)) return { catalog: Catalog.of(folder) };
  if (dir === undefined) return catalogToRead(env);
  throw new TueError(
    'file',
    isDirectory(folder) ? `${folder} holds no targets` : `there is no folder ${folder}`,
    {
      hint: 'Name the folder that has NAME/install.yaml for each target.',
    },
  );
}

/** The pages that an earlier run wrote into the folder. Throws unless the folder is new, empty or an earlier site. */
function earlierFiles(output: string): string[] {
  if (!lstat(output)) return [];
  if (isDirectory(output) && listDirectory(output).every((name) => name === '.git')) return [];
  const hint = 'Name a new or an empty folder with --output.';
  const file = path.join(output, 'index.json');
  const index = readText(file, LIMITS.storedBytes);
  const refusal = `${output} is in use, and is not an earlier site`;
  if (index === undefined) throw new TueError('file', refusal, { hint });
  const { targets, files } = parseJson(index, earlierSite, `${refusal}: its index.json`, 'file', {
    hint,
  });
  return [...targets.map(({ name }) => targetFile(name)), ...files];
}

function targetFile(name: string): string {
  return `targets/${name}.html`;
}

/** How to make each file, by its path in the site. */
type Files = Map<string, () => string | Buffer>;

function workspaceFiles(site: Site): Files {
  const { packages = [], repositories = [], apiDocs } = site.workspace ?? {};
  const files: Files = new Map();
  for (const one of packages) files.set(one.page, () => packagePage(one, site));
  for (const one of repositories) files.set(one.page, () => repositoryPage(one, site));
  if (apiDocs) {
    for (const name of apiDocs.files) files.set(`api/${name}`, () => apiFile(apiDocs, name));
  }
  return files;
}

function indexJson({ catalogue, workspace }: Site, files: Files): string {
  const sources = workspace && {
    packages: workspace.packages,
    repositories: workspace.repositories,
    installed: Object.fromEntries(workspace.installed),
    files: [...files.keys()],
  };
  return `${JSON.stringify({ ...SITE_FORMAT, ...catalogue, ...sources }, null, 2)}\n`;
}

function refuseAddedFiles(files: Files, output: string, earlier: ReadonlySet<string>): void {
  const added = [...files.keys()].find(
    (file) => !earlier.has(file) && lstat(path.join(output, file)),
  );
  if (added === undefined) return;
  throw new TueError('file', `${path.join(output, added)} is in the way of a page of the site`, {
    hint: 'Move it, or name another folder with --output.',
  });
}

/** Of an earlier site, only our own files are replaced or removed: a `CNAME` or a `.git` stays. */
function write(site: Site, ofWorkspace: Files, output: string, earlier: ReadonlySet<string>): void {
  const files: Files = new Map();
  // The index comes first, so that the next run knows an interrupted site as ours.
  files.set('index.json', () => indexJson(site, ofWorkspace));
  files.set('index.html', () => indexPage(site));
  for (const asset of listDirectory(packageFile('assets/site'))) {
    files.set(asset, () => readText(packageFile('assets/site', asset)) ?? '');
  }
  for (const target of site.catalogue.targets) {
    files.set(targetFile(target.name), () => targetPage(target, site));
  }
  for (const [name, make] of ofWorkspace) files.set(name, make);
  for (const name of earlier) {
    const file = path.join(output, name);
    if (!files.has(name) && !isDirectory(file)) remove(file);
  }
  for (const [name, make] of files) writeAtomically(path.join(output, name), make());
}

export async function planSite(request: SiteRequest, host: Host): Promise<Planned<SiteSummary>> {
  const platforms = platformsOf(request.platforms);
  const { catalog, environment } = catalogOf(request);
  catalog.layers.forEach(checkRequiredRelease);
  const output = resolveUserPath(request.output);
  const earlier = new Set(earlierFiles(output));
  const isAmongTargets = catalog.layers.some(
    ({ dir }) => realPath(dir) === realPath(path.dirname(output)),
  );
  if (isAmongTargets && !path.basename(output).startsWith('.')) {
    host.reporter.warn(
      `${output} lies among the targets, and will count as one; a name that starts with a dot does not`,
    );
  }
  const names = catalog
    .names()
    .filter((name) => realPath(catalog.dirOf(name)) !== realPath(output));
  const catalogue = readCatalogue(catalog, names, platforms, request.title);
  // The sources may be private, so they are published only for an environment that is named.
  const isNamed = environment !== undefined && request.env !== undefined;
  const workspace = isNamed ? await readWorkspace(environment, host) : undefined;
  const site = withGraphs(catalogue, workspace);
  const files = workspaceFiles(site);
  refuseAddedFiles(files, output, earlier);
  const faulty = catalogue.targets.filter(({ variants }) =>
    variants.some(({ problems }) => problems.length > 0),
  );
  return {
    outcome: {
      index: path.join(output, 'index.html'),
      targets: names.length,
      withProblems: faulty.map(({ name }) => name),
      sources: workspace && {
        packages: workspace.packages.length,
        repositories: workspace.repositories.length,
        withProblems: [...workspace.packages, ...workspace.repositories]
          .filter(({ problems }) => problems.length > 0)
          .map(({ page }) => page),
      },
    },
    apply: () => write(site, files, output, earlier),
  };
}
