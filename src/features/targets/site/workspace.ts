import { homedir } from 'node:os';
import path from 'node:path';
import { failureOrRethrow } from '../../../base/error.js';
import { sortedUnique } from '../../../base/text.js';
import type { Environment } from '../../../environment/environment.js';
import { recordedEdges } from '../../../environment/records/installed.js';
import { sourceStanding } from '../../../environment/records/snapshot.js';
import { readState } from '../../../environment/records/state.js';
import { exists, listDirectory, realPath } from '../../../host/files.js';
import { isInside } from '../../../host/paths.js';
import type { Host } from '../../../host/process.js';
import { findPackageDirs } from '../../../ros/find-packages.js';
import { sourceAt } from '../../../vcs/source-types.js';
import { cloneLocation, isLocalPath } from '../../../vcs/url.js';
import { findApiDocs, type ApiDocs } from './api-docs.js';
import type { ReadmeHome } from './markdown.js';
import { readmeIn, type Readme } from './readme.js';
import {
  dependantsAmong,
  readPackage,
  unreadPackage,
  type PackageFacts,
} from './source-packages.js';

const MISSING = 'Its folder is missing. `tue-get update` brings it back.';

export interface ListedPackage extends PackageFacts {
  /** Paths in the site. */
  page: string;
  apiDocs?: string;
  /** The `page` of its repository. */
  repository?: string;
  targets: string[];
  dependants: string[];
}

export interface ListedRepository {
  name: string;
  page: string;
  type?: string;
  url?: string;
  commit?: string;
  targets: string[];
  packages: string[];
  readme?: Readme;
  problems: string[];
}

/** What an environment has installed from source. */
export interface Workspace {
  packages: ListedPackage[];
  repositories: ListedRepository[];
  /** Each installed target's dependencies, including those from manifests and scripts. */
  installed: Map<string, string[]>;
  /** By page. These name folders of this machine, so they stay out of the site. */
  homes: Map<string, ReadmeHome>;
  apiDocs?: ApiDocs;
}

/** Gives each name a file of its own, whatever characters it has. */
function pageNamer(folder: string): (name: string) => string {
  const taken = new Set<string>();
  return (name) => {
    const stem = name.replace(/^\.|[^\w.-]+/g, '-').slice(0, 150);
    let free = stem;
    for (let count = 2; taken.has(free.toLowerCase()); count++) free = `${stem}-${count}`;
    taken.add(free.toLowerCase());
    return `${folder}/${free}.html`;
  };
}

/** The nearest checkout around a folder. A home folder that is under version control does not count. */
function checkoutAround(dir: string, environment: Environment): string | undefined {
  const limits = [homedir(), environment.dir].map((limit) => realPath(limit) ?? limit);
  const isTooWide = (at: string): boolean =>
    at !== environment.projectDir && limits.some((limit) => isInside(limit, at));
  for (let at = dir; !isTooWide(at); at = path.dirname(at)) {
    if (sourceAt(at)) return at;
  }
  return undefined;
}

/** The targets that asked for each checkout and link, by its real path. */
function askersOf(environment: Environment, kind: string): Map<string, string[]> {
  const askers = new Map<string, string[]>();
  for (const [target, requirements] of Object.entries(readState(environment).wants)) {
    for (const { name } of requirements.filter((one) => one.kind === kind)) {
      const place = realPath(name) ?? name;
      askers.set(place, sortedUnique([...(askers.get(place) ?? []), target]));
    }
  }
  return askers;
}

type RepositoryFacts = Omit<ListedRepository, 'page' | 'targets' | 'packages'>;

async function readRepository(top: string, host: Host): Promise<RepositoryFacts> {
  const folder = path.basename(top);
  if (!exists(top)) return { name: folder, problems: [MISSING] };
  try {
    const { url, commit } = await sourceStanding(top, host);
    // A local URL is a folder of this machine.
    const remote = url && !isLocalPath(url) && !url.startsWith('file:') ? url : undefined;
    return {
      name: remote ? cloneLocation(remote.replace(/\?.*/s, '')) : folder,
      type: sourceAt(top)?.type,
      url: remote,
      commit: commit ?? undefined,
      ...readmeIn(top, top),
    };
  } catch (error) {
    failureOrRethrow(error);
    return { name: folder, problems: ['Its checkout cannot be read.'] };
  }
}

/** GitHub and GitLab both show a file at `/blob/COMMIT/PATH`. */
function filesUrlOf({ url, commit }: RepositoryFacts): string | undefined {
  if (!url || !commit || !/^https:\/\/git(hub|lab)\./.test(url)) return undefined;
  return `${url.replace(/(\.git)?\/?$/, '')}/blob/${commit}`;
}

function byName(one: { name: string }, other: { name: string }): number {
  return Number(one.name > other.name) - Number(one.name < other.name);
}

/** Only reads. A package or a clone that cannot be read is listed with its problem. */
export async function readWorkspace(environment: Environment, host: Host): Promise<Workspace> {
  const sources = path.join(environment.workspaceDir, 'src');
  const present = findPackageDirs(sources).map((link) => {
    const dir = realPath(link) ?? link;
    const checkout = checkoutAround(dir, environment);
    const top = checkout ?? dir;
    return { ...readPackage(dir, top, path.basename(link)), place: { dir, top, checkout } };
  });
  const gone = listDirectory(sources)
    .map((name) => path.join(sources, name))
    .filter((link) => !exists(link))
    .map((link) => ({
      ...unreadPackage(path.basename(link), MISSING),
      place: { dir: link, top: link, checkout: undefined },
    }));
  const found = [...present, ...gone].sort(byName);

  const homes = new Map<string, ReadmeHome>();
  const cloners = askersOf(environment, 'checkout');
  const repositories = new Map<string, ListedRepository>();
  const repositoryPage = pageNamer('repositories');
  const checkouts = found.flatMap(({ place }) => place.checkout ?? []);
  for (const top of sortedUnique([...cloners.keys(), ...checkouts])) {
    const facts = await readRepository(top, host);
    const page = repositoryPage(facts.name);
    const packages = found.filter(({ place }) => place.checkout === top).map(({ name }) => name);
    repositories.set(top, { ...facts, page, targets: cloners.get(top) ?? [], packages });
    homes.set(page, { top, filesUrl: filesUrlOf(facts) });
  }

  const places = present.map(({ place }) => place);
  const apiDocs = findApiDocs(environment, places, host.reporter);
  const linkers = askersOf(environment, 'link');
  const dependants = dependantsAmong(found);
  const packagePage = pageNamer('packages');
  const packages = found.map(({ place: { dir, top }, ...facts }): ListedPackage => {
    const page = packagePage(facts.name);
    const repository = repositories.get(top);
    homes.set(page, { top, filesUrl: repository && filesUrlOf(repository) });
    return {
      ...facts,
      page,
      apiDocs: apiDocs?.pages.get(dir),
      repository: repository?.page,
      targets: linkers.get(dir) ?? [],
      dependants: dependants.get(facts.name) ?? [],
    };
  });
  return {
    packages,
    repositories: [...repositories.values()].sort(byName),
    installed: recordedEdges(environment),
    homes,
    apiDocs,
  };
}
