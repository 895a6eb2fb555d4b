import path from 'node:path';
import { LIMITS } from '../../../base/limits.js';
import { listFilesUnder, readText, stat } from '../../../host/files.js';

export interface CodeLine {
  file: string;
  line: number;
  text: string;
}

/** The lines of a shell file that are neither blank nor comments. */
export function codeLinesIn(file: string): CodeLine[] {
  if ((stat(file)?.size ?? 0) > LIMITS.scriptBytes) return [];
  return (readText(file) ?? '')
    .split('\n')
    .map((text, index) => ({ file, line: index + 1, text: text.trim() }))
    .filter(({ text }) => text !== '' && !text.startsWith('#'));
}

/** The code of all shell scripts in a target's folder. */
export function codeLinesOf(dir: string): CodeLine[] {
  const scripts = listFilesUnder(dir).filter((name) => /\.(ba)?sh$/.test(name));
  return scripts.flatMap((name) => codeLinesIn(path.join(dir, name)));
}
