import { isDeepStrictEqual } from 'node:util';
import { isMap, isNode, isScalar, isSeq, type Pair, type Scalar, type YAMLMap } from 'yaml';
import type { Warning } from './checker.js';
import type { YamlFile } from './yaml-file.js';

/** A key that its mapping has already. */
export interface Repeat extends Warning {
  key: string;
  map: YAMLMap;
  value: unknown;
  /** Both have the same value, so nothing is lost. */
  isHarmless: boolean;
}

type KeyedPair = Pair<Scalar>;

function hasScalarKey(pair: Pair): pair is KeyedPair {
  return isScalar(pair.key);
}

/** The whole document has passed the limit on aliases already. */
function dataOf({ document }: YamlFile, node: unknown): unknown {
  return isNode(node) ? node.toJS(document, { maxAliasCount: -1 }) : node;
}

function messageFor(key: string, earlierLine: number | undefined, isListItem: boolean): string {
  if (key === '<<') {
    return "'<<' is given twice, and tools differ on which wins; write one list, as in '<<: [*a, *b]'";
  }
  const advice = isListItem ? "start a new entry with '-', or remove one" : 'remove or rename one';
  return `'${key}' is given twice, and the one on line ${earlierLine} does not count; ${advice}`;
}

function repeatsOf(yaml: YamlFile, map: YAMLMap, isListItem: boolean): Repeat[] {
  const repeats: Repeat[] = [];
  const seen = new Map<string, KeyedPair>();
  for (const pair of map.items.filter(hasScalarKey)) {
    const key = pair.key.source ?? '';
    const earlier = seen.get(key);
    seen.set(key, pair);
    if (!earlier) continue;
    repeats.push({
      key,
      map,
      value: pair.value,
      isHarmless: isDeepStrictEqual(dataOf(yaml, earlier.value), dataOf(yaml, pair.value)),
      origin: yaml.at(pair.key.range?.[0] ?? 0),
      message: messageFor(key, yaml.at(earlier.key.range?.[0] ?? 0).line, isListItem),
    });
  }
  return repeats;
}

function repeatsUnder(yaml: YamlFile, node: unknown, isListItem: boolean): Repeat[] {
  if (isSeq(node)) return node.items.flatMap((item) => repeatsUnder(yaml, item, true));
  if (!isMap(node)) return [];
  return [
    ...repeatsOf(yaml, node, isListItem),
    ...node.items.flatMap(({ value }) => repeatsUnder(yaml, value, false)),
  ];
}

/** The data has only the last value of each, as it has for tue-env 1.42, vcstool and rosdep. */
export function repeatedKeys(yaml: YamlFile): Repeat[] {
  return repeatsUnder(yaml, yaml.document.contents, false);
}

/** The repeated keys that hide another value. */
export function lostValues(yaml: YamlFile): (Warning & { key: string })[] {
  return repeatedKeys(yaml)
    .filter(({ isHarmless }) => !isHarmless)
    .map(({ key, message, origin }) => ({ key, message, origin }));
}
