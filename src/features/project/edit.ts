// Edits the `install` list of `tue.yaml` as text, so that all else in the file stays byte for byte.
import { isDeepStrictEqual } from 'node:util';
import { isMap, isNode, isScalar, isSeq, stringify, type Pair, type YAMLSeq } from 'yaml';
import { TueError } from '../../base/error.js';
import { lineEndOf } from '../../base/text.js';
import { unlessFailing } from '../../host/memo.js';
import { parseProject, type ProjectFile } from '../../schema/project.js';

type Item = ProjectFile['install'][number];

export interface Edit {
  add?: readonly string[];
  remove?: readonly Item[];
}

/** Offsets in the text, without the white space after a node. */
interface Span {
  start: number;
  end: number;
}

function spanOf(node: unknown, text: string): Span {
  const [start = 0, end = 0] = (isNode(node) && node.range) || [];
  // The range of a block takes in the comments after it, which belong to what follows.
  const last = isMap(node) && !node.flow ? node.items.at(-1) : undefined;
  const inner = isSeq(node) && !node.flow ? node.items.at(-1) : (last?.value ?? last?.key);
  return { start, end: inner ? spanOf(inner, text).end : text.slice(0, end).trimEnd().length };
}

function lineStart(text: string, offset: number): number {
  return text.slice(0, offset).lastIndexOf('\n') + 1;
}

/** The offset of the line break, or of the end of the text. */
function lineEnd(text: string, offset: number): number {
  return offset + text.slice(offset).search(/\r?\n|$/);
}

function splice(text: string, start: number, end: number, inserted = ''): string {
  return text.slice(0, start) + inserted + text.slice(end);
}

/** The line of an item's dash: where it starts, and its text up to the item. */
function dashBefore(text: string, item: Span): { start: number; lead: string } {
  const dashes = [...text.slice(0, item.start).matchAll(/^ *-( +|(?=\r?$))/gm)];
  const { index = 0, 0: lead = '- ' } = dashes.at(-1) ?? {};
  return { start: index, lead: lead.endsWith(' ') ? lead : `${lead} ` };
}

function installPair({ yaml: { document } }: ProjectFile): Pair | undefined {
  const pairs = isMap(document.contents) ? document.contents.items : [];
  return pairs.find(({ key }) => isScalar(key) && key.value === 'install');
}

function isAloneOnLine(text: string, { start }: Span): boolean {
  return text.slice(lineStart(text, start), start).trim() === '';
}

function addToFlow(text: string, list: YAMLSeq, word: string): string {
  const opening = spanOf(list, text).start + 1;
  if (list.items.length === 0) return splice(text, opening, opening, word);
  const last = spanOf(list.items.at(-1), text);
  const end = lineEnd(text, last.end);
  const rest = /^\s*(,?)\s*(#.*)?$/.exec(text.slice(last.end, end));
  if (!rest || !isAloneOnLine(text, last)) return splice(text, last.end, last.end, `, ${word}`);
  const [, comma = ''] = rest;
  const indent = text.slice(lineStart(text, last.start), last.start);
  const longer = splice(text, end, end, lineEndOf(text) + indent + word + comma);
  return comma ? longer : splice(longer, last.end, last.end, ',');
}

function addName(text: string, file: ProjectFile, name: string): string {
  const { key, value: list } = installPair(file) ?? {};
  const word = /^\w[\w.+-]*$/.test(name) ? stringify(name).trim() : JSON.stringify(name);
  if (isSeq(list) && list.flow) return addToFlow(text, list, word);
  if (isSeq(list)) {
    const last = spanOf(list.items.at(-1), text);
    const end = lineEnd(text, last.end);
    return splice(text, end, end, lineEndOf(text) + dashBefore(text, last).lead + word);
  }
  const { start, end: keyEnd } = spanOf(key, text);
  const withoutNull = text.slice(0, keyEnd) + text.slice(keyEnd).replace(/^: +(~|null\b)/i, ':');
  const indent = ' '.repeat(start - lineStart(text, start) + 2);
  const end = lineEnd(withoutNull, keyEnd);
  return splice(withoutNull, end, end, `${lineEndOf(text)}${indent}- ${word}`);
}

/** Takes out whole lines, with the line break before them. */
function withoutLines(text: string, start: number, end: number): string {
  const before = text.slice(0, lineStart(text, start)).replace(/\r?\n$/, '');
  return before + text.slice(lineEnd(text, end));
}

function removeFromFlow(text: string, list: YAMLSeq, index: number): string {
  const item = spanOf(list.items[index], text);
  const rest = text.slice(item.end, lineEnd(text, item.end));
  if (isAloneOnLine(text, item) && /^\s*,?\s*(#.*)?$/.test(rest)) {
    return withoutLines(text, item.start, item.end);
  }
  const commaAfter = /^ *, */.exec(rest)?.[0];
  if (commaAfter) return splice(text, item.start, item.end + commaAfter.length);
  const commaBefore = /, *$/.exec(text.slice(0, item.start))?.[0] ?? '';
  return splice(text, item.start - commaBefore.length, item.end);
}

function removeAt(text: string, file: ProjectFile, index: number): string {
  const list = installPair(file)?.value;
  if (!isSeq(list)) return text;
  if (list.flow) return removeFromFlow(text, list, index);
  const item = spanOf(list.items[index], text);
  return withoutLines(text, dashBefore(text, item).start, item.end);
}

/** Reads the outcome of a change again, so that an unusual layout can never lose an item. */
function checked(text: string, file: string, expected: readonly Item[]): ProjectFile {
  const changed = unlessFailing(() => parseProject(text, file));
  if (changed && isDeepStrictEqual(changed.install, expected)) return changed;
  throw new TueError('file', "the list under 'install' is written in a way that cannot be edited", {
    origin: { file },
    hint: "Edit the file yourself, and run 'tue sync'.",
  });
}

export function editInstall(source: string, file: string, edit: Edit): string {
  // The parser does not know the line ends of classic Mac OS.
  if (lineEndOf(source) === '\r') {
    return editInstall(source.replace(/\r\n?/g, '\n'), file, edit).replaceAll('\n', '\r');
  }
  const { add = [], remove = [] } = edit;
  const goes = (item: Item): boolean => remove.some((other) => isDeepStrictEqual(item, other));
  let text = source;
  let parsed = parseProject(text, file);
  while (parsed.install.some(goes)) {
    const index = parsed.install.findIndex(goes);
    text = removeAt(text, parsed, index);
    parsed = checked(text, file, parsed.install.toSpliced(index, 1));
  }
  for (const name of add) {
    if (parsed.install.includes(name)) continue;
    text = addName(text, parsed, name);
    parsed = checked(text, file, [...parsed.install, name]);
  }
  return text;
}
