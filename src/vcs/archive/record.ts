// The record says which archive a checkout was unpacked from, and which files that gave.
import path from 'node:path';
import { withoutSecrets } from '../../base/secrets.js';
import { renameFile } from '../../host/file-operations.js';
import {
  listDirectory,
  makeDirectory,
  readText,
  remove,
  writeAtomically,
} from '../../host/files.js';
import { ARCHIVE_VERSION, unpacked, type Unpacked } from '../../schema/archive.js';
import { parseJson } from '../../schema/json.js';
import type { Tree } from '../shared/tree.js';
import {
  ARCHIVE_DIR,
  isChecksum,
  keptArchiveFile,
  recordFile,
  type Archive,
  type ArchiveType,
} from './archive.js';

/** The present archive, and a few for a rollback: a URL often serves only the newest. */
const MOST_KEPT = 3;

export function readRecord(type: ArchiveType, dir: string): Unpacked {
  const file = recordFile(type, dir);
  const stored = parseJson(readText(file) ?? '', unpacked, file, 'file', {
    hint: `Move ${dir} out of the way, then run the command again.`,
  });
  // An earlier release recognised fewer secrets.
  return { ...stored, url: withoutSecrets(stored.url) };
}

/** Also moves the archive into the checkout, and deletes the archives that are too old. */
export function writeRecord(
  dir: string,
  archive: Archive & { sha256: string },
  files: Tree,
  before?: Unpacked,
): void {
  const { sha256 } = archive;
  const earlier = (before?.history ?? []).filter((entry) => entry.sha256 !== sha256);
  const record: Unpacked = {
    version: ARCHIVE_VERSION,
    url: withoutSecrets(archive.url),
    history: [{ sha256, time: new Date().toISOString() }, ...earlier.slice(0, MOST_KEPT - 1)],
    folder: archive.folder,
    files: [...files],
  };
  const archiveDir = path.join(dir, ARCHIVE_DIR);
  makeDirectory(archiveDir);
  renameFile(archive.file, keptArchiveFile(dir, sha256));
  writeAtomically(recordFile(archive.type, dir), `${JSON.stringify(record)}\n`);

  const kept = record.history.map((entry) => entry.sha256);
  for (const name of listDirectory(archiveDir).filter(isChecksum)) {
    if (!kept.includes(name)) remove(keptArchiveFile(dir, name));
  }
}
