import fs from 'node:fs';
import path from 'node:path';
import { errnoOf } from '../base/error.js';
import {
  isAccessible,
  keepsakeName,
  makeDirectory,
  nearestExisting,
  readBytes,
  realPath,
  stat,
  writeAtomically,
  writeLink,
} from './files.js';
import { stateDir } from './paths.js';
import type { Privileges } from './privileges.js';
import type { Reporter } from './reporter.js';
import { isOnlyInRoot } from './root/place.js';

// Arguments: the file, and the mode for a new one. An existing file keeps its owner and mode.
const WRITE_AS_ROOT = `set -e; umask 022; mkdir -p -- "\${1%/*}/"; new="\${1%/*}/.tue-new.$$"; trap 'rm -f -- "$new"' EXIT
if [ -e "$1" ]; then cp -p -- "$1" "$new"; else : > "$new"; chmod "$2" -- "$new"; fi
cat > "$new"; mv -f -- "$new" "$1" 2>/dev/null || cat -- "$new" > "$1"`;

function mayChangeFolderOf(file: string): boolean {
  try {
    return isAccessible(nearestExisting(path.dirname(file)), fs.constants.W_OK);
  } catch (error) {
    if (errnoOf(error) === 'EACCES') return false;
    throw error;
  }
}

/** Returns false when the file is another user's, and we may not write it. */
function writeAsUser(file: string, content: Buffer | string, mode: number): boolean {
  const destination = realPath(file) ?? file;
  const old = stat(destination);
  if (!old) {
    fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o755 });
    writeAtomically(file, content);
    fs.chmodSync(file, mode);
    return true;
  }
  if (isAccessible(destination, fs.constants.W_OK)) {
    // Writing in place keeps the owner, and works on a file that is mounted into a container.
    fs.writeFileSync(destination, content);
    return true;
  }
  if (old.uid !== process.geteuid?.()) return false;
  writeAtomically(destination, content);
  return true;
}

/** Reads and writes files anywhere on the machine, as root only when the user may not. */
export class SystemFiles {
  constructor(
    private readonly privileges: Privileges,
    private readonly reporter: Reporter,
  ) {}

  /** Writes a file, after a backup of its old content. Returns false when nothing had to change. */
  async replace(file: string, content: Buffer, target: string, mode?: number): Promise<boolean> {
    const old = await this.read(file);
    if (old?.equals(content)) return false;
    if (old?.length) {
      // The backup of a root's file must not pass for a backup of the machine's file.
      const backups = isOnlyInRoot(file) ? 'backups/isolated' : 'backups';
      const backup = keepsakeName(path.join(stateDir(), backups, file));
      fs.mkdirSync(path.dirname(backup), { recursive: true, mode: 0o700 });
      fs.writeFileSync(backup, old, { mode: 0o600 });
      this.reporter.info(`replaced ${file}; its old content is in ${backup}`, target);
    }
    await this.write(file, content, mode);
    return true;
  }

  async read(file: string): Promise<Buffer | undefined> {
    try {
      return readBytes(file);
    } catch (error) {
      if (errnoOf(error) !== 'EACCES') throw error;
      const { status, bytes } = await this.privileges.attempt(['cat', '--', file]);
      return status === 0 ? bytes : undefined;
    }
  }

  /** Creates the folders on the way. The mode is for a new file. */
  async write(file: string, content: Buffer | string, mode = 0o644): Promise<void> {
    if (mayChangeFolderOf(file) && writeAsUser(file, content, mode)) return;
    const { stdout } = await this.privileges.run(['realpath', '-m', '--', file]);
    const destination = stdout.replace(/\n$/, '');
    const command = ['sh', '-c', WRITE_AS_ROOT, 'sh', destination, mode.toString(8)];
    await this.privileges.run(command, { input: content });
  }

  async link(destination: string, link: string): Promise<void> {
    if (mayChangeFolderOf(link)) {
      makeDirectory(path.dirname(link));
      return writeLink(destination, link);
    }
    await this.privileges.run(['mkdir', '-p', '--', path.dirname(link)]);
    await this.privileges.run(['ln', '-sfT', '--', destination, link]);
  }

  /** Returns the name that the file is kept under. */
  async setAside(file: string): Promise<string> {
    const name = keepsakeName(file);
    if (mayChangeFolderOf(file)) fs.renameSync(file, name);
    else await this.privileges.run(['mv', '-T', '--', file, name]);
    return name;
  }
}
