// Reads the output of a build tool.
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { isInside } from '../../host/paths.js';
import type { BuildError } from './results.js';

/** gcc and clang: `FILE:LINE:COLUMN: error: MESSAGE` */
const COMPILER_ERROR = /^\s*(\S.*?):(\d+):(?:(\d+):)? (?:fatal )?error: (.*)$/;
/** CMake: `CMake Error at FILE:LINE (COMMAND):`, then an indented message, then perhaps a call stack. */
const CMAKE_ERROR = /^CMake Error at (.+?):(\d+)(?: \(\w+\))?:$/;
const CMAKE_FRAME = /^ {2}(\S.*?):(\d+) \(\w+\)$/;

/** Turns the paths of the workspace into the paths of the checkout, where the user can edit. */
export class PathTranslation {
  private readonly pairs: { from: string; to: string }[];

  constructor(
    readonly root: string,
    sourcesDir: string,
    /** The folder with the workspace's links, and each package's folder in the checkout. */
    links: { dir: string; folders: ReadonlyMap<string, string> },
  ) {
    this.pairs = [...links.folders].map(([name, folder]) => ({
      from: `${path.join(links.dir, name)}/`,
      to: `${path.join(root, folder)}/`,
    }));
    this.pairs.push({ from: `${sourcesDir}/`, to: `${root}/` });
  }

  translate(text: string): string {
    return this.pairs.reduce((done, { from, to }) => done.split(from).join(to), text);
  }
}

type Place = Omit<BuildError, 'message'>;
/** Gives an empty place for a file outside the checkout. */
type Locate = (file: string, line?: string, column?: string) => Place;

/** The lines at the start that are indented or empty. */
function indentedBlock(lines: readonly string[]): string[] {
  const end = lines.findIndex((line) => /^\S/.test(line));
  return lines.slice(0, end < 0 ? undefined : end);
}

function compilerError(text: string, locate: Locate): BuildError | undefined {
  const [, file, line, column, message = ''] = COMPILER_ERROR.exec(text) ?? [];
  if (file === undefined) return undefined;
  const place = locate(file, line, column);
  return { ...place, message: place.file ? message : text.trim() };
}

/** An error inside one of CMake's modules belongs to the call in the checkout that led to it. */
function cmakeError(lines: readonly string[], at: number, locate: Locate): BuildError | undefined {
  const heading = CMAKE_ERROR.exec(lines[at] ?? '');
  if (!heading) return undefined;
  const block = indentedBlock(lines.slice(at + 1));
  const [next, ...rest] = lines.slice(at + 1 + block.length);
  const stack = next?.startsWith('Call Stack') ? indentedBlock(rest) : [];
  const frames = [heading, ...stack.map((frame) => CMAKE_FRAME.exec(frame))];
  const places = frames.map((frame) => (frame?.[1] ? locate(frame[1], frame[2]) : {}));
  const [paragraph = ''] = block.join('\n').trim().split('\n\n');
  const message = `CMake: ${paragraph.replace(/\s+/g, ' ')}`;
  return { ...places.find(({ file }) => file !== undefined), message };
}

/** `lines` have the paths of the checkout. CMake names files relative to the package's folder. */
export function buildErrorsIn(lines: readonly string[], root: string, folder = ''): BuildError[] {
  const locate: Locate = (file, line, column) => {
    const whole = path.resolve(root, folder, file);
    if (!isInside(whole, root)) return {};
    const place = { file: path.relative(root, whole), line: Number(line) };
    return column === undefined ? place : { ...place, column: Number(column) };
  };
  const plain = lines.map((line) => stripVTControlCharacters(line));
  const errors = new Map<string, BuildError>();
  for (const [at, text] of plain.entries()) {
    const error = compilerError(text, locate) ?? cmakeError(plain, at, locate);
    if (error) errors.set(JSON.stringify(error), error);
  }
  return [...errors.values()];
}
