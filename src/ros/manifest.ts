import { XmlElement } from '@rgrove/parse-xml';
import { TueError } from '../base/error.js';
import type { VersionBound } from '../base/version-bound.js';
import {
  BOUND_ATTRIBUTES,
  boundVersion,
  DEPENDENCY_KINDS,
  dependencyName,
  manifestFormat,
  type Dependency,
  type DependencyKind,
} from '../schema/manifest.js';
import { evaluateCondition } from './condition.js';
import { parseXmlFile, type XmlFile } from './xml-file.js';

export interface Manifest {
  name?: string;
  version?: string;
  dependencies: Dependency[];
  /** For all that an install does not need; see `elements.ts`. */
  xml: XmlFile;
}

/** A version that is no number limits nothing here; `tue pkg validate` reports it. */
function boundOf({ attributes }: XmlElement): VersionBound | undefined {
  const limits = Object.entries(BOUND_ATTRIBUTES).flatMap(([attribute, operator]) => {
    if (attributes[attribute] === undefined) return [];
    const { data: version } = boundVersion.safeParse(attributes[attribute]);
    return version === undefined ? [] : [operator + version];
  });
  return limits.join(',') || undefined;
}

/** Reads a `package.xml` of format 1, 2 or 3. */
export function parseManifest(bytes: Buffer, file: string): Manifest {
  const xml = parseXmlFile(bytes, file);
  const { root } = xml;
  const refuse = (message: string): TueError =>
    new TueError('manifest', message, { origin: xml.locate(root) });
  if (root.name !== 'package') throw refuse(`the root element is <${root.name}>, not <package>`);
  if (!manifestFormat.safeParse(root.attributes.format?.trim()).success) {
    throw refuse(`unknown package format '${root.attributes.format}'; the formats are 1, 2 and 3`);
  }
  const elements = root.children.filter((child) => child instanceof XmlElement);
  const textOf = (name: string): string | undefined =>
    elements.find((element) => element.name === name)?.text.trim();
  const dependencies = elements
    .filter((element) => Object.hasOwn(DEPENDENCY_KINDS, element.name))
    .map((element) => ({
      name: element.text,
      kind: DEPENDENCY_KINDS[element.name as keyof typeof DEPENDENCY_KINDS],
      condition: element.attributes.condition,
      bound: boundOf(element),
      origin: xml.locate(element),
    }));
  return { name: textOf('name'), version: textOf('version'), dependencies, xml };
}

function bothBounds(one?: VersionBound, other?: VersionBound): VersionBound | undefined {
  if (one === undefined || other === undefined) return one ?? other;
  return [...new Set([...one.split(','), ...other.split(',')])].join(',');
}

/** By the name as it is written. Most names occur in many manifests, and each is checked once. */
const checkedNames = new Map<string, string>();

function checkedNameOf({ name: written, origin }: Dependency): string {
  const known = checkedNames.get(written);
  if (known !== undefined) return known;
  const { data: name, error } = dependencyName.safeParse(written);
  if (name === undefined) {
    const shown = JSON.stringify(written.slice(0, 200));
    const message = `the dependency ${shown} ${error?.issues[0]?.message}`;
    throw new TueError('manifest', message, { origin });
  }
  checkedNames.set(written, name);
  return name;
}

/** The dependencies of the wanted kinds whose conditions hold, in file order, each once. */
export function activeDependencies(
  manifest: Pick<Manifest, 'dependencies'>,
  kinds: ReadonlySet<DependencyKind>,
  variables: Record<string, string | undefined>,
): Dependency[] {
  const active = new Map<string, Dependency>();
  for (const dependency of manifest.dependencies.filter(({ kind }) => kinds.has(kind))) {
    const { condition = '', origin } = dependency;
    try {
      if (condition !== '' && !evaluateCondition(condition, variables)) continue;
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      throw new TueError(
        'manifest',
        `invalid condition "${condition.slice(0, 200)}": ${error.message}`,
        { origin },
      );
    }
    const name = checkedNameOf(dependency);
    const first = active.get(name);
    if (first) active.set(name, { ...first, bound: bothBounds(first.bound, dependency.bound) });
    else active.set(name, name === dependency.name ? dependency : { ...dependency, name });
  }
  return [...active.values()];
}
