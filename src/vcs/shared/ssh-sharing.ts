import { homedir, tmpdir } from 'node:os';
import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import { isGlob, matchNames } from '../../base/glob.js';
import { isExecutable, isWritable, makeDirectoryUntilExit } from '../../host/file-operations.js';
import { isFile, listDirectory, readText } from '../../host/files.js';
import { packageFile, resolveUserPath } from '../../host/paths.js';
import type { Host, Variables } from '../../host/process.js';

/** `Match exec` counts too: it can choose a key for each repository, which sharing would ignore. */
const OWN_CHOICE = /^\s*(Control(Master|Path|Persist)\b|Match\b.*\bexec\b)/im;
/** A socket's whole path has to fit in 108 bytes. */
const FIT_FOR_SOCKETS = /^\/[\w./-]{0,24}$/;

let sockets: string | undefined;

function expand(pattern: string): string[] {
  if (!isGlob(pattern)) return [pattern];
  return expand(path.dirname(pattern)).flatMap((dir) =>
    matchNames(path.basename(pattern), listDirectory(dir)).map((name) => path.join(dir, name)),
  );
}

/** The files that the `Include` lines of an ssh configuration name. */
function includedFiles(text: string, baseDir: string): string[] {
  const includes = [...text.matchAll(/^\s*Include[\s=]+(.*)/gim)];
  const words = includes.flatMap(([, rest = '']) => rest.match(/"[^"]*"|\S+/g) ?? []);
  return words.flatMap((word) => expand(resolveUserPath(word.replaceAll('"', ''), baseDir)));
}

/** Whether an ssh configuration, or a file that it includes, has settings for sharing. */
function decidesSharing(configuration: string): boolean {
  const files = new Set([configuration]);
  for (const file of files) {
    const text = isFile(file) ? (readText(file) ?? '') : '';
    if (OWN_CHOICE.test(text)) return true;
    for (const included of includedFiles(text, path.dirname(configuration))) files.add(included);
  }
  return false;
}

/** Each process has its own folder, so that no connection outlives a change of keys. */
function makeSocketFolder({ XDG_RUNTIME_DIR = '' }: Variables): string {
  const candidates = [XDG_RUNTIME_DIR, tmpdir()];
  const parent = candidates.find((dir) => FIT_FOR_SOCKETS.test(dir) && isWritable(dir));
  return makeDirectoryUntilExit(parent ?? '/tmp', 'tue-ssh-');
}

/**
 * The variables that make git share SSH connections.
 * git ranks GIT_SSH lowest, so the user's GIT_SSH_COMMAND or core.sshCommand still wins.
 */
export function sshSharing({ variables }: Host): Variables {
  const program = packageFile('shell/ssh-sharing/ssh');
  const isTurnedOff = Boolean(variables.GIT_SSH) || variables.TUE_SSH_SHARING === 'false';
  if (isTurnedOff || !isExecutable(program)) return {};
  try {
    const configurations = [path.join(homedir(), '.ssh/config'), '/etc/ssh/ssh_config'];
    if (configurations.some(decidesSharing)) return {};
    sockets ??= makeSocketFolder(variables);
    return { GIT_SSH: program, _TUE_SSH_SOCKETS: sockets };
  } catch (error) {
    // Sharing only saves time; an unreadable file or a full disk is no reason to fail.
    failureOrRethrow(error);
    return {};
  }
}
