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
import type { Prerequisite } from '../../installers/run-context.js';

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

/** Those that the script, or another script in its target's folder, names outside a comment. */
export function prerequisitesOf(script: string): Prerequisite[] {
  const dir = path.dirname(script);
  const text = listFilesUnder(dir)
    .filter(
      (name) =>
        /\.(ba)?sh$/.test(name) && (stat(path.join(dir, name))?.size ?? 0) <= LIMITS.scriptBytes,
    )
    .map((name) => cleanScript(readBytes(path.join(dir, name)) ?? Buffer.of()).toString())
    .join('\n')
    .replace(/^\s*#.*/gm, '');
  return TAKEN_FOR_GRANTED.filter((program) =>
    new RegExp(String.raw`(?<![\w./-])${program}(?![\w./-])`).test(text),
  );
}

/**
 * The file for bash to source. A script that bash could not read as it was saved is cleaned into a mirror of its
 * folder, so that it still finds its neighbours through BASH_SOURCE.
 */
export function readableScript(script: string, mirror: string): string {
  const bytes = readBytes(script, LIMITS.scriptBytes) ?? Buffer.of();
  const clean = cleanScript(bytes);
  if (clean === bytes) return script;
  const [dir, name] = [path.dirname(script), path.basename(script)];
  for (const other of listDirectory(dir))
    if (other !== name) writeLink(path.join(dir, other), path.join(mirror, other));
  writeAtomically(path.join(mirror, name), clean);
  return path.join(mirror, name);
}
