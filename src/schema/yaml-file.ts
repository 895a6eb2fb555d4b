import {
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Document,
  type Pair,
  type YAMLError,
} from 'yaml';
import { TueError, type ErrorCode, type Origin } from '../base/error.js';
import { LIMITS } from '../base/limits.js';

export type DataPath = readonly PropertyKey[];

/** Data, and the way back from a part of it to the user's text. */
export interface Located {
  data: unknown;
  /** Where the value at a path stands, or its key; for a part that is missing, the nearest that is not. */
  locate(path: DataPath, part?: 'key' | 'value'): Origin;
}

export interface YamlFile extends Located {
  /** For what the data no longer shows, and for edits that keep comments. */
  document: Document;
  at(offset: number): Origin;
}

const EXPLANATIONS: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'a tab is used for indentation; YAML wants spaces',
  MULTIPLE_DOCS: "the file holds more than one YAML document; remove the '---' between them",
};

function isMergeKey(key: unknown): boolean {
  return isScalar(key) && key.source === '<<';
}

function findPair(document: Document, map: unknown, key: PropertyKey, depth = 0): Pair | undefined {
  const node = isAlias(map) ? map.resolve(document) : map;
  if (depth > LIMITS.nesting) return undefined;
  const inherit = (from: unknown): Pair | undefined => findPair(document, from, key, depth + 1);
  if (isSeq(node)) return node.items.map(inherit).find(Boolean);
  if (!isMap(node)) return undefined;
  const own = node.items.findLast((pair) => isScalar(pair.key) && pair.key.value === key);
  return own ?? inherit(node.items.find((pair) => isMergeKey(pair.key))?.value);
}

function findOffset(document: Document, path: DataPath, part: 'key' | 'value'): number {
  let [node, shown]: unknown[] = [document.contents, document.contents];
  for (const [index, key] of path.entries()) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = typeof key === 'number' ? undefined : findPair(document, node, key);
    node = isSeq(node) && typeof key === 'number' ? node.items[key] : pair?.value;
    if (pair && part === 'key' && index === path.length - 1) shown = pair.key;
    else shown = node ?? pair?.key ?? shown;
  }
  return isNode(shown) ? (shown.range?.[0] ?? 0) : 0;
}

/** The offset at which brackets or dashes nest deeper than the limit, found before the parser can recurse on them. */
function tooDeepAt(text: string): number | undefined {
  // The search is slow, and most files have too few of these signs to nest that deep.
  if ((text.match(/[[{]|[-?] /g)?.length ?? 0) < Math.min(LIMITS.nesting, 100)) return undefined;
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/(?:^|\s)#.*|[[\]{}]|(?:[-?] +){100}/gm)) {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth = Math.max(0, depth - 1);
    if (depth > LIMITS.nesting || /^[-?]/.test(token)) return index;
  }
  return undefined;
}

/** A tag such as `!include` asks for work that this reader does not do. The parser would keep just the text after it. */
function unknownTag(
  { warnings }: Document,
  text: string,
  known: readonly string[],
): YAMLError | undefined {
  return warnings.find(({ code, pos }) => {
    const tag = text.slice(...pos);
    return code === 'TAG_RESOLVE_FAILED' && /^![^!<]/.test(tag) && !known.includes(tag);
  });
}

/** Reads YAML with every scalar as it is written, so that `1.10` and `0123456` stay what they are. */
export function parseYaml(
  text: string,
  file: string,
  code: ErrorCode,
  tags: readonly string[] = [],
): YamlFile {
  const lineCounter = new LineCounter();
  const at = (offset: number): Origin => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line: Math.max(1, line), column: Math.max(1, col) };
  };
  const refuse = (message: string, offset: number): TueError =>
    new TueError(code, message, {
      origin: { file, line: text.slice(0, offset).split('\n').length },
    });

  const deep = tooDeepAt(text);
  if (deep !== undefined) {
    throw refuse(`the YAML nests deeper than the limit of ${LIMITS.nesting}`, deep);
  }
  const oddSpace = /^[ -]*([\w-]+:)?[\u00A0\u2000-\u200B\u3000]/m.exec(text);
  if (oddSpace) {
    throw refuse(
      'a no-break or other special space stands where YAML wants a plain one',
      oddSpace.index,
    );
  }
  if (/^\s*```/.test(text)) {
    throw refuse(
      "the file starts with Markdown's ``` fence; take that line and its partner out",
      0,
    );
  }
  const aliases = [...text.matchAll(/(?<=[\s[,{])\*[\w-]/g)];
  const tooMany = `the YAML's aliases expand past the limit of ${LIMITS.yamlAliases}`;
  if (aliases.length > LIMITS.yamlAliases) {
    throw refuse(tooMany, aliases[LIMITS.yamlAliases]?.index ?? 0);
  }

  const document = parseDocument(text, {
    schema: 'failsafe',
    customTags: ['null'],
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: 'error',
    lineCounter,
  });
  const [error] = document.errors;
  if (error) {
    const origin = at(error.pos[0]);
    const tab = /^[ -]*\t/.test(text.split('\n')[(origin.line ?? 1) - 1] ?? '');
    const message =
      EXPLANATIONS[tab ? 'TAB_AS_INDENT' : error.code] ?? `invalid YAML: ${error.message}`;
    throw new TueError(code, message, { origin });
  }
  const tagged = unknownTag(document, text, tags);
  if (tagged) {
    throw new TueError(code, `unknown YAML tag '${text.slice(...tagged.pos)}'`, {
      origin: at(tagged.pos[0]),
      hint: "Write the value out in this file. Put quotes around a value that starts with '!'.",
    });
  }
  try {
    const data: unknown = document.toJS({ maxAliasCount: LIMITS.yamlAliases });
    return {
      data,
      document,
      at,
      locate: (path, part = 'value') => at(findOffset(document, path, part)),
    };
  } catch (cause) {
    const { message } = cause as Error;
    const unresolved = /^Unresolved alias.*: (.+)$/.exec(message)?.[1];
    const offset = unresolved ? text.indexOf(`*${unresolved}`) : (aliases.at(-1)?.index ?? 0);
    throw refuse(
      /alias count|call stack/i.test(message) ? tooMany : `invalid YAML: ${message}`,
      offset,
    );
  }
}
