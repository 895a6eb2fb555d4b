import path from 'node:path';
import { LIMITS } from '../../base/limits.js';
import { cleanScript } from '../../host/bash.js';
import {
  listDirectory,
  listFilesUnder,
  readBytes,
  stat,
  writeAtomically,
  writeLink,
} from '../../host/files.js';
import type { Prerequisite } from '../../installers/prerequisites.js';

/** The original installs these on every run, so scripts take them for granted. */
const TAKEN_FOR_GRANTED: readonly Prerequisite[] = [
  'curl',
  'wget',
  'jq',
  'sudo',
  'python',
  'python3',
  'lsb_release',
  'git',
  'gpg',
];

function isShellScript(file: string): boolean {
  return /\.(ba)?sh$/.test(file) && (stat(file)?.size ?? 0) <= LIMITS.scriptBytes;
}

function codeWithoutComments(file: string): string {
  const code = cleanScript(readBytes(file) ?? Buffer.of()).toString();
  return code.replace(/^\s*#.*/gm, '');
}

function mentions(code: string, program: string): boolean {
  return new RegExp(String.raw`(?<![\w./-])${program}(?![\w./-])`).test(code);
}

/** The code of all scripts in this script's folder, without comments. */
export function codeBeside(script: string): string {
  const dir = path.dirname(script);
  const files = listFilesUnder(dir).map((name) => path.join(dir, name));
  return files.filter(isShellScript).map(codeWithoutComments).join('\n');
}

/** The programs of `TAKEN_FOR_GRANTED` that any script in this script's folder names outside a comment. */
export function prerequisitesOf(script: string): Prerequisite[] {
  const code = codeBeside(script);
  return TAKEN_FOR_GRANTED.filter((program) => mentions(code, program));
}

/**
 * The file for bash to source. If bash cannot read the script as it was saved, a cleaned copy goes into `mirror`.
 * The mirror links to the script's neighbours, so that the copy still finds them through BASH_SOURCE.
 */
export function readableScript(script: string, mirror: string): string {
  const bytes = readBytes(script, LIMITS.scriptBytes) ?? Buffer.of();
  const clean = cleanScript(bytes);
  if (clean === bytes) return script;
  const dir = path.dirname(script);
  const name = path.basename(script);
  const neighbours = listDirectory(dir).filter((other) => other !== name);
  for (const other of neighbours) writeLink(path.join(dir, other), path.join(mirror, other));
  const copy = path.join(mirror, name);
  writeAtomically(copy, clean);
  return copy;
}
