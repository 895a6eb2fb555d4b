import type { Host } from '../process.js';

/** One entry of an archive. */
export interface Member {
  kind: 'file' | 'folder' | 'link' | 'hard link' | 'sparse file' | 'other';
  name: string;
  /** Empty, except for a link or a hard link. */
  linkedTo: string;
  /** A reader never gives more content than this. */
  size: number;
  mode: number;
}

export interface ReadOptions {
  withContent: boolean;
  /** Sees how many bytes a decompressor has given so far, and may throw to stop it. */
  onProgress?: (bytes: number) => void;
}

/** Each member in turn. The content of a file follows its member, in pieces. */
export type Parts = AsyncIterable<Member | Buffer>;

export type Reader = (host: Host, file: string, options: ReadOptions) => Parts;

/** The archive is damaged, or of a kind that cannot be read. */
export class UnreadableArchive extends Error {}
