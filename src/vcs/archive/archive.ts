import path from 'node:path';

export type ArchiveType = 'tar' | 'zip';

/** An archive on this machine. */
export interface Archive {
  type: ArchiveType;
  file: string;
  /** Where the archive came from. */
  url: string;
  /** The folder to take from the archive. */
  folder?: string;
}

/** The folder in a checkout that has the record, and the archives under their checksums. */
export const ARCHIVE_DIR = '.tue-archive';

export function recordFile(type: ArchiveType, dir: string): string {
  return `${dir}/${ARCHIVE_DIR}/${type}.json`;
}

export function keptArchiveFile(dir: string, sha256: string): string {
  return path.join(dir, ARCHIVE_DIR, sha256);
}

export function isChecksum(text: string | undefined): text is string {
  return /^[0-9a-f]{64}$/.test(text ?? '');
}
