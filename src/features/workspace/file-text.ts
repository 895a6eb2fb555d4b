import {
  isMap,
  isNode,
  isScalar,
  isSeq,
  Pair,
  Scalar,
  visit,
  YAMLMap,
  YAMLSeq,
  type Document,
  type Node,
} from 'yaml';
import { TueError } from '../../base/error.js';
import {
  isSameEntry,
  readWorkspaceFile,
  VCS_TYPES,
  type Entry,
} from '../../schema/workspace-file.js';
import { parseYaml } from '../../schema/yaml-file.js';

export const FILE_FORMATS = ['repos', 'rosinstall'] as const;
export type FileFormat = (typeof FILE_FORMATS)[number];

/** vcstool and wstool read YAML 1.1, where a bare `1.10` is a number and `no` is false. */
function scalar(value: string): Scalar<string> {
  const node = new Scalar(value);
  if (/^[^a-z_/]|^(y|n|yes|no|on|off|true|false|null)$/i.test(value)) node.type = 'QUOTE_SINGLE';
  return node;
}

/** The YAML writer never quotes `<<`, which would be read as a merge. `./<<` is the same folder. */
function keyFor(localName: string): Scalar<string> {
  return scalar(localName === '<<' ? './<<' : localName);
}

function mapOf(key: string, value: unknown): YAMLMap {
  const map = new YAMLMap();
  map.add(new Pair(scalar(key), value));
  return map;
}

function joined(...comments: (string | null | undefined)[]): string | undefined {
  return comments.filter(Boolean).join('\n') || undefined;
}

function commentsIn(...parts: unknown[]): string | undefined {
  const found: (string | undefined)[] = [];
  for (const part of parts.filter(isNode)) {
    visit(part, {
      Node(_, node) {
        found.push(joined(node.commentBefore, node.comment));
      },
    });
  }
  return joined(...found);
}

/** Takes an item out of a list or a map. Its comments go to what follows. */
function drop(document: Document, from: YAMLMap | YAMLSeq, index: number): void {
  const partsOf = (item: unknown): unknown[] =>
    item instanceof Pair ? [item.key, item.value] : [item];
  const comments = commentsIn(...partsOf(from.items.splice(index, 1)[0]));
  const [next] = partsOf(from.items[index]);
  if (isNode(next)) next.commentBefore = joined(comments, next.commentBefore);
  else if (from.items.length > 0 && !from.flow) from.comment = joined(comments, from.comment);
  else document.comment = joined(comments, document.comment) ?? null;
}

function put(document: Document, map: YAMLMap, key: string, value: string | undefined): void {
  const index = map.items.findLastIndex((pair) => isScalar(pair.key) && pair.key.value === key);
  const pair = map.items[index];
  if (value === undefined) {
    if (pair) drop(document, map, index);
    return;
  }
  if (!pair) return map.add(new Pair(scalar(key), scalar(value)));
  const { comment, commentBefore } = isNode(pair.value) ? pair.value : ({} as Partial<Node>);
  pair.value = Object.assign(scalar(value), { comment, commentBefore });
}

function fill(
  document: Document,
  map: YAMLMap,
  format: FileFormat,
  entry: Entry,
  old?: Entry,
): YAMLMap {
  const keys: Record<string, keyof Entry> =
    format === 'repos'
      ? { type: 'type', url: 'url', version: 'version' }
      : { 'local-name': 'localName', uri: 'url', version: 'version' };
  for (const [key, field] of Object.entries(keys)) {
    if (entry[field] !== old?.[field]) put(document, map, key, entry[field]);
  }
  if (entry.sha256 === old?.sha256) return map;
  // wstool refuses a key that it does not know, except under `meta`.
  if (format === 'rosinstall' && !map.has('sha256') && !map.has('meta')) {
    map.set('meta', new YAMLMap());
  }
  const meta = map.has('sha256') ? undefined : map.get('meta');
  put(document, isMap(meta) ? meta : map, 'sha256', entry.sha256);
  return map;
}

/** The list of a `.rosinstall` or the map of a `.repos`; made where the file has none yet. */
function collectionOf(document: Document, format: FileFormat): unknown {
  const { contents } = document;
  if (!isMap(contents) && !isSeq(contents)) {
    document.commentBefore = joined(document.commentBefore, commentsIn(contents)) ?? null;
    document.contents = format === 'repos' ? mapOf('repositories', new YAMLMap()) : new YAMLSeq();
  } else if (isMap(contents) && contents.get('repositories') === undefined) {
    const commentBefore = commentsIn(contents.get('repositories', true));
    contents.set('repositories', Object.assign(new YAMLMap(), { commentBefore }));
  }
  return isMap(document.contents) ? document.contents.get('repositories') : document.contents;
}

/** Where the document describes one repository: a pair, and the map that holds the pair. */
interface Slot {
  holder: YAMLMap;
  pair?: Pair;
}

/** One slot for each repository, in the order in which the file's entries are read. */
function slotsOf(collection: YAMLMap | YAMLSeq, names: readonly string[]): Slot[] {
  const slot = (holder: YAMLMap, key: string): Slot => ({
    holder,
    pair: holder.items.findLast((pair) => isScalar(pair.key) && pair.key.value === key),
  });
  if (isMap(collection)) return names.map((name) => slot(collection, name));
  return collection.items
    .filter(isMap)
    .flatMap((item) => VCS_TYPES.filter((type) => item.has(type)).map((type) => slot(item, type)));
}

export function cannotEdit(file: string): TueError {
  return new TueError(
    'file',
    'this change cannot be made without disturbing the rest of the file',
    {
      origin: { file },
      hint: 'Write out the entries that use YAML anchors, save the file as UTF-8, or make the change in an editor.',
    },
  );
}

/**
 * The text with these entries, by local name, in place of its own; undefined removes one.
 * `listed` are the text's entries, and `format` is for a text that has none yet.
 */
export function editText(
  text: string,
  file: string,
  listed: readonly Entry[],
  changes: ReadonlyMap<string, Entry | undefined>,
  format: FileFormat,
): string {
  const { document, data } = parseYaml(text, file, 'file');
  const collection = collectionOf(document, format);
  if (!isMap(collection) && !isSeq(collection)) throw cannotEdit(file);
  const shape = isMap(collection) ? 'repos' : 'rosinstall';
  const names = Object.keys((data as { repositories?: object } | null)?.repositories ?? {});
  const slots = slotsOf(collection, names);
  if (collection.items.length === 0) collection.flow = false;
  for (const [name, entry] of changes) {
    const index = listed.findIndex(({ localName }) => localName === name);
    if (entry && index < 0) {
      const fields = fill(document, new YAMLMap(), shape, entry);
      if (isMap(collection)) collection.items.push(new Pair(keyFor(name), fields));
      else collection.items.push(mapOf(entry.type, fields));
      continue;
    }
    const { holder, pair } = slots[index] ?? {};
    if (!holder || !pair || !isScalar(pair.key) || !isMap(pair.value)) throw cannotEdit(file);
    if (entry) {
      if (shape === 'rosinstall') pair.key.value = entry.type;
      fill(document, pair.value, shape, entry, listed[index]);
    } else if (isSeq(collection) && holder.items.length === 1) {
      drop(document, collection, collection.items.indexOf(holder));
    } else {
      drop(document, holder, holder.items.indexOf(pair));
    }
  }
  if (collection.items.length === 0) collection.flow = true;
  const indent = shape === 'repos' ? /^ +(?=[^\s#])/m.exec(text)?.[0].length : undefined;
  try {
    return document.toString({
      indent: indent ?? 2,
      lineWidth: 0,
      flowCollectionPadding: /\{ \S/.test(text),
    });
  } catch {
    // An alias has lost its anchor.
    throw cannotEdit(file);
  }
}

/** Whether a text lists these entries and no others. */
export function listsExactly(
  text: string,
  file: string,
  entries: ReadonlyMap<string, Entry>,
): boolean {
  const found = readWorkspaceFile(parseYaml(text, file, 'file'));
  return (
    found.length === entries.size &&
    found.every((one) => isSameEntry(one, entries.get(one.localName)))
  );
}

export function formatEntries(entries: readonly Entry[], format: FileFormat): string {
  const byName = new Map(entries.map((entry) => [entry.localName, entry]));
  return editText('', format, [], byName, format);
}
