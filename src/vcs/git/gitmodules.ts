import path from 'node:path';
import { LIMITS } from '../../base/limits.js';
import { lines } from '../../base/text.js';
import { isDirectory, isFile, listDirectory, lstat, readText } from '../../host/files.js';
import type { Git } from './git.js';

export interface Submodule {
  path: string;
  /** The commit that the outer repository records. */
  commit: string;
}

/** One section of a `.gitmodules` file. */
export interface Declaration {
  name: string;
  path: string;
  url: string;
  /** `update = none`: git fetches it only on request. */
  isOptional: boolean;
}

/** Takes away the quotes, escapes and comment of a value in a git configuration. */
function plainValue(text: string): string {
  const [value = ''] = /^(?:"(?:\\.|[^"\\])*"|\\.|[^"#;\\])*/.exec(text) ?? [];
  return value.trim().replace(/\\(.)|"/g, '$1');
}

/** Undefined for the header of any other section. */
function parseHeader(line: string): Declaration | undefined {
  const name = /^\s*\[submodule\s+(".*")\]/i.exec(line)?.[1];
  if (name === undefined) return undefined;
  return { name: plainValue(name), path: '', url: '', isOptional: false };
}

function staysInside(name: string): boolean {
  return name.split('/').every((part) => !['', '.', '..'].includes(part));
}

export function parseGitmodules(text: string): Declaration[] {
  const declared: Declaration[] = [];
  let current: Declaration | undefined;
  for (const line of lines(text)) {
    if (line.trimStart().startsWith('[')) {
      current = parseHeader(line);
      if (current) declared.push(current);
    }
    if (!current) continue;
    // A setting may follow the header on the same line.
    const [, name = '', value = ''] = /^(?:\s*\[.*?\])?\s*(\w+)\s*=(.*)/.exec(line) ?? [];
    const key = name.toLowerCase();
    if (key === 'path') current.path = plainValue(value).replace(/\/+$/, '');
    if (key === 'url') current.url = plainValue(value);
    if (key === 'update') current.isOptional = plainValue(value) === 'none';
  }
  return declared.filter((submodule) => staysInside(submodule.path) && staysInside(submodule.name));
}

/** Starts no process, so it also serves a copy of a work tree and a machine without git. */
export function declaredSubmodules(dir: string): Declaration[] {
  const file = `${dir}/.gitmodules`;
  return isFile(file) ? parseGitmodules(readText(file, LIMITS.recipeBytes) ?? '') : [];
}

/** The submodules in the index. */
export async function submodulesOf(git: Git): Promise<Submodule[]> {
  const submodules: Submodule[] = [];
  for (const line of await git.list(['ls-files', '--stage', '-z'])) {
    const [, commit, name] = /^160000 (\w+) 0\t(.*)$/s.exec(line) ?? [];
    if (commit && name) submodules.push({ commit, path: name });
  }
  return submodules;
}

/** The submodules whose folder is still empty, at any depth. Their paths start from `dir`. */
export function unfetchedSubmodules(dir: string): Declaration[] {
  return declaredSubmodules(dir).flatMap((submodule) => {
    const folder = path.join(dir, submodule.path);
    if (!isDirectory(folder)) return [];
    if (listDirectory(folder).length === 0) return [submodule];
    if (lstat(folder)?.isSymbolicLink()) return [];
    return unfetchedSubmodules(folder).map((inner) => ({
      ...inner,
      path: `${submodule.path}/${inner.path}`,
    }));
  });
}
