import { XmlElement } from '@rgrove/parse-xml';
import { activeDependencies, type Manifest } from './manifest.js';

export type ConditionVariables = Record<string, string | undefined>;

/** An element's children with one of the tags, or all of them where no tag is given. */
export function childrenOf(parent: XmlElement, ...tags: readonly string[]): XmlElement[] {
  return parent.children
    .filter((child) => child instanceof XmlElement)
    .filter(({ name }) => tags.length === 0 || tags.includes(name));
}

export function exportsOf({ xml }: Manifest, tag: string): XmlElement[] {
  return childrenOf(xml.root, 'export').flatMap((element) => childrenOf(element, tag));
}

function activeNames(
  { xml }: Manifest,
  elements: readonly XmlElement[],
  variables: ConditionVariables,
): string[] {
  const dependencies = elements.map((element) => ({
    name: element.text,
    kind: 'normal' as const,
    condition: element.attributes.condition,
    origin: xml.locate(element),
  }));
  return activeDependencies({ dependencies }, new Set(['normal']), variables).map(
    ({ name }) => name,
  );
}

/** The names in the elements with these tags whose conditions hold, each once. */
export function namedBy(
  manifest: Manifest,
  tags: readonly string[],
  variables: ConditionVariables,
): string[] {
  return activeNames(manifest, childrenOf(manifest.xml.root, ...tags), variables);
}

/** REP 140 makes catkin the default. */
export function buildTypeOf(manifest: Manifest, variables: ConditionVariables): string {
  return activeNames(manifest, exportsOf(manifest, 'build_type'), variables)[0] ?? 'catkin';
}
