import fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import { isGlob, matchNames } from '../../base/glob.js';
import { isAccessible, isFile, listDirectory, readText, remove } from '../../host/files.js';
import { packageFile, resolveUserPath } from '../../host/paths.js';
import type { Host, Variables } from '../../host/process.js';

/** `Match exec` can choose another key for each repository, which a shared connection would not use. */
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

/** Whether an ssh configuration, or a file that it includes, has its own ideas about sharing. */
function decidesSharing(first: string): boolean {
  const files = new Set([first]);
  for (const file of files) {
    const text = isFile(file) ? (readText(file) ?? '') : '';
    if (OWN_CHOICE.test(text)) return true;
    for (const [, patterns = ''] of text.matchAll(/^\s*Include[\s=]+(.*)/gim)) {
      for (const [word] of patterns.matchAll(/"[^"]*"|\S+/g))
        expand(resolveUserPath(word.replaceAll('"', ''), path.dirname(first))).forEach((one) =>
          files.add(one),
        );
    }
  }
  return false;
}

/** Private, and for this process only, so that no connection outlives a change of keys between two runs. */
function makeSocketFolder({ XDG_RUNTIME_DIR = '' }: Variables): string {
  const parent = [XDG_RUNTIME_DIR, tmpdir()].find(
    (dir) => FIT_FOR_SOCKETS.test(dir) && isAccessible(dir, fs.constants.W_OK),
  );
  const dir = fs.mkdtempSync(path.join(parent ?? '/tmp', 'tue-ssh-'));
  process.once('exit', () => remove(dir));
  return dir;
}

/**
 * The variables that make git share SSH connections. GIT_SSH is the weakest way to name a program, so git itself lets
 * the user's GIT_SSH_COMMAND win, and a core.sshCommand wherever it is set.
 */
export function sshSharing({ variables }: Host): Variables {
  const program = packageFile('shell/ssh-sharing/ssh');
  if (
    variables.GIT_SSH ||
    variables.TUE_SSH_SHARING === 'false' ||
    !isAccessible(program, fs.constants.X_OK)
  )
    return {};
  try {
    if ([path.join(homedir(), '.ssh/config'), '/etc/ssh/ssh_config'].some(decidesSharing))
      return {};
    sockets ??= makeSocketFolder(variables);
    return { GIT_SSH: program, _TUE_SSH_SOCKETS: sockets };
  } catch (error) {
    // Sharing only saves time; an unreadable file or a full disk is no reason to fail.
    failureOrRethrow(error);
    return {};
  }
}
