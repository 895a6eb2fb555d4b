import path from 'node:path';
import { failureOrRethrow } from '../../../base/error.js';
import { groupBy } from '../../../base/graph.js';
import { LIMITS } from '../../../base/limits.js';
import { maskSecrets } from '../../../base/secrets.js';
import { childrenOf } from '../../../ros/elements.js';
import { parseManifest, type Manifest } from '../../../ros/manifest.js';
import { DEPENDENCY_KINDS } from '../../../schema/manifest.js';
import { problemWith, readPublished } from './published-file.js';
import { readmeIn, type Readme } from './readme.js';

const LONGEST_TEXT = 4000;
const MOST_ELEMENTS = 1000;

export interface ManifestDependency {
  name: string;
  /** The element's name, such as `exec_depend`. */
  type: string;
  condition?: string;
  bound?: string;
}

/** What a package's own files say of it. */
export interface PackageFacts {
  name: string;
  version?: string;
  description?: string;
  maintainers: { name: string; email?: string }[];
  licenses: string[];
  urls: string[];
  dependencies: ManifestDependency[];
  readme?: Readme;
  problems: string[];
}

function tidy(text: string): string {
  return maskSecrets(text.replace(/\s+/g, ' ').trim()).slice(0, LONGEST_TEXT);
}

export function unreadPackage(name: string, problem: string): PackageFacts {
  return { name, maintainers: [], licenses: [], urls: [], dependencies: [], problems: [problem] };
}

function factsOf({ xml, dependencies }: Manifest, folder: string): PackageFacts {
  const elements = (...tags: string[]): ReturnType<typeof childrenOf> =>
    childrenOf(xml.root, ...tags).slice(0, MOST_ELEMENTS);
  const texts = (tag: string): string[] =>
    elements(tag)
      .map(({ text }) => tidy(text))
      .filter(Boolean);
  const [name] = texts('name');
  return {
    name: name ?? folder,
    version: texts('version')[0],
    description: texts('description')[0],
    maintainers: elements('maintainer').map(({ text, attributes: { email } }) => ({
      name: tidy(text),
      email: email && tidy(email),
    })),
    licenses: texts('license'),
    urls: texts('url'),
    // The manifest lists its dependencies in the order of these elements.
    dependencies: elements(...Object.keys(DEPENDENCY_KINDS)).map((element, index) => ({
      name: tidy(element.text),
      type: element.name,
      condition: element.attributes.condition && tidy(element.attributes.condition),
      bound: dependencies[index]?.bound,
    })),
    problems: name === undefined ? ['package.xml: the package has no <name>'] : [],
  };
}

function manifestFacts(dir: string, top: string, folder: string): PackageFacts {
  const file = path.join(dir, 'package.xml');
  try {
    const bytes = readPublished(file, top, LIMITS.manifestBytes) ?? Buffer.alloc(0);
    return factsOf(parseManifest(bytes, file), folder);
  } catch (error) {
    return unreadPackage(folder, tidy(problemWith('package.xml', failureOrRethrow(error))));
  }
}

/** Reads the package in `dir`, of the repository at `top`. Without a sound manifest, it is named after `folder`. */
export function readPackage(dir: string, top: string, folder: string): PackageFacts {
  const facts = manifestFacts(dir, top, folder);
  const { readme, problems } = readmeIn(dir, top);
  return { ...facts, readme, problems: [...facts.problems, ...problems] };
}

/** For each name, the packages whose manifests have it as a dependency. */
export function dependantsAmong(packages: readonly PackageFacts[]): Map<string, string[]> {
  const pairs = packages.flatMap(({ name, dependencies }) =>
    [...new Set(dependencies.map((one) => one.name))].map((needed) => ({ name, needed })),
  );
  const groups = [...groupBy(pairs, ({ needed }) => needed)];
  return new Map(groups.map(([needed, users]) => [needed, users.map(({ name }) => name)]));
}
