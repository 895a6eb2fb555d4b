import path from 'node:path';
import { scriptWithoutSecrets } from '../../base/secrets.js';
import { rewriteText } from '../../base/text.js';
import {
  isDirectory,
  linkDestination,
  listDirectory,
  lstat,
  makeDirectory,
  readBytes,
  realPath,
  setMode,
  stat,
  writeAtomically,
  writeLink,
} from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { isClone } from '../../vcs/git/clone-state.js';
import { Git } from '../../vcs/git/git.js';

const PRIVATE_NAMES =
  /^(\.git|\.env|\.ssh|\.netrc|\.git-credentials|\.npmrc|\.pypirc|user_setup\.bash)$/;
const PRIVATE_KEY = /^-----BEGIN [A-Z ]*PRIVATE KEY( BLOCK)?-----/m;

/** Copies a file, unless it is a key. Returns what the user should know about it. */
export function copyCleanFile(from: string, to: string): string | undefined {
  const bytes = readBytes(from) ?? Buffer.of();
  const isWide =
    bytes.length % 2 === 0 && /^(fffe|feff|..00..00|00..00..)/.test(bytes.toString('hex', 0, 4));
  let isKey = false;
  let hasCredentials = false;
  const clean = (text: string): string => {
    const result = scriptWithoutSecrets(text);
    isKey = PRIVATE_KEY.test(text);
    hasCredentials = result !== text;
    return result;
  };
  const cleaned = bytes.includes(0) && !isWide ? bytes : rewriteText(bytes, clean);
  if (isKey) return 'holds a private key, and is left out';
  writeAtomically(to, hasCredentials ? cleaned : bytes);
  setMode(to, (stat(from)?.mode ?? 0) & 0o100 ? 0o755 : 0o644);
  return hasCredentials
    ? 'has credentials in a URL or a pip option; its copy is without them'
    : undefined;
}

async function ignoredIn(dir: string, host: Host): Promise<Set<string>> {
  if (!isClone(dir)) return new Set();
  const listing = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'];
  return new Set((await new Git(host, dir).list(listing)).map((name) => name.replace(/\/$/, '')));
}

/** Copies a targets repository without its history, its secrets, what git ignores, and the folders that `skips` names. */
export async function copyRecipes(
  source: string,
  destination: string,
  skips: (dir: string) => boolean,
  host: Host,
): Promise<void> {
  const root = realPath(source) ?? source;
  const ignored = await ignoredIn(root, host);
  const visit = (name: string): void => {
    const from = path.join(root, name);
    const to = path.join(destination, name);
    if (PRIVATE_NAMES.test(path.basename(name)) || ignored.has(name)) return;
    let remark: string | undefined;
    if (linkDestination(from) !== undefined) {
      const real = realPath(from);
      if (real && isInside(real, root)) {
        writeLink(path.relative(path.dirname(from), real) || '.', to);
      } else remark = 'is a link out of the targets, and is left out';
    } else if (isDirectory(from) && !skips(from)) {
      makeDirectory(to);
      for (const inner of listDirectory(from)) visit(path.join(name, inner));
    } else if (lstat(from)?.isFile()) remark = copyCleanFile(from, to);
    if (remark) host.reporter.warn(`${name} ${remark}`);
  };
  visit('');
}
