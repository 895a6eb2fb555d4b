// Reads the output of a build tool.
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { isInside } from '../../host/paths.js';
import type { BuildError } from './results.js';

/** gcc and clang: `FILE:LINE:COLUMN: error: MESSAGE` */
const COMPILER_ERROR = /^\s*(\S.*?):(\d+):(?:(\d+):)? (?:fatal )?error: (.*)$/;
/** CMake: `CMake Error at FILE:LINE (COMMAND):`, and the message on the next line. */
const CMAKE_ERROR = /^CMake Error at (.+?):(\d+)(?: \(\w+\))?:$/;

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

/** `lines` have the paths of the checkout. CMake names files relative to the package's folder. */
export function buildErrorsIn(lines: readonly string[], root: string, folder = ''): BuildError[] {
  const placeOf = (file: string, line?: string, column?: string): Omit<BuildError, 'message'> => {
    const whole = path.resolve(root, folder, file);
    if (!isInside(whole, root)) return {};
    const place = { file: path.relative(root, whole), line: Number(line) };
    return column === undefined ? place : { ...place, column: Number(column) };
  };
  const plain = lines.map((line) => stripVTControlCharacters(line));
  const errors = new Map<string, BuildError>();
  for (const [index, text] of plain.entries()) {
    const [, file, line, column, message = ''] = COMPILER_ERROR.exec(text) ?? [];
    if (file !== undefined) {
      const place = placeOf(file, line, column);
      errors.set(text, { ...place, message: place.file ? message : text.trim() });
    }
    const [, cmakeFile, cmakeLine] = CMAKE_ERROR.exec(text) ?? [];
    if (cmakeFile !== undefined) {
      const reason = plain[index + 1]?.trim() ?? '';
      errors.set(text, { ...placeOf(cmakeFile, cmakeLine), message: `CMake: ${reason}` });
    }
  }
  return [...errors.values()];
}
