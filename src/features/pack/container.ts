// A pack is a plain tar: the manifest, the lock, the files that the manifest lists, and a checksum of all that.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { readStored, writeStored, type Format } from '../../environment/records/stored.js';
import { UnreadableArchive } from '../../host/archive/member.js';
import {
  fileSink,
  readSealedTar,
  sumOf,
  writeSealedTar,
  type FileSum,
  type Sink,
  type TarMember,
} from '../../host/archive/sealed-tar.js';
import { renameFile } from '../../host/file-operations.js';
import { withScratch } from '../../host/scratch.js';
import type { LockFile } from '../../schema/lock.js';
import { PACK_VERSION, packManifest, type PackManifest } from '../../schema/pack.js';
import { readLockFile } from '../lock/index.js';
import { MANIFEST } from './is-pack.js';
import { withLargeScratch } from './scratch.js';
import { requireSpace, totalSize } from './space.js';

export const LOCK = 'tue.lock';

const COPY_AGAIN = 'Nothing has changed. Copy the pack again, or make a new one.';
const FORMAT: Format<PackManifest> = {
  what: "the pack's manifest",
  version: PACK_VERSION,
  schema: packManifest,
  hint: COPY_AGAIN,
};

/** What the first two members of a pack say. */
export interface PackHead {
  manifest: PackManifest;
  lock: LockFile;
}

export interface CheckedPack extends PackHead {
  /** Of the whole file. */
  sha256: string;
}

/** Writes the members to `dir`, each checked against the manifest. */
class Extraction {
  manifest?: PackManifest;
  readonly done = new Set<string>();

  constructor(
    private readonly file: string,
    private readonly dir: string,
    private readonly keeps: 'head' | 'all',
  ) {}

  open(name: string, size: number): Sink {
    if (!this.manifest) return this.openManifest(name, size);
    const { files } = this.manifest;
    const shown = JSON.stringify(name);
    const listed = Object.hasOwn(files, name) && !this.done.has(name) ? files[name] : undefined;
    if (!listed || name === MANIFEST) throw new UnreadableArchive(`${shown} was added to it`);
    const changed = new UnreadableArchive(`${shown} does not have its checksum`);
    if (size !== listed.size) throw changed;
    return this.sinkFor(name, ({ sha256 }) => {
      if (sha256 !== listed.sha256) throw changed;
      this.done.add(name);
    });
  }

  head(): PackHead {
    if (!this.manifest || !this.done.has(LOCK)) throw new UnreadableArchive('it has no lock');
    return { manifest: this.manifest, lock: readLockFile(path.join(this.dir, LOCK)) };
  }

  private openManifest(name: string, size: number): Sink {
    if (name !== MANIFEST || size > LIMITS.storedBytes) {
      throw new UnreadableArchive(`it does not start with ${MANIFEST}`);
    }
    return this.sinkFor(name, () => {
      try {
        this.manifest = readStored(path.join(this.dir, name), FORMAT);
      } catch (error) {
        if (!(error instanceof TueError)) throw error;
        const origin = { file: this.file };
        throw new TueError(error.code, error.message, { ...error.context, origin });
      }
    });
  }

  private sinkFor(name: string, onEnd: (sum: FileSum) => void): Sink {
    const isKept = this.keeps === 'all' || name === MANIFEST || name === LOCK;
    const sink = isKept ? fileSink(path.join(this.dir, name)) : undefined;
    return {
      write: (chunk) => sink?.write(chunk),
      end(sum) {
        sink?.end(sum);
        onEnd(sum);
      },
    };
  }
}

async function refusingDamage<Result>(file: string, read: () => Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof UnreadableArchive)) throw error;
    const message = `the pack ${file} is damaged, truncated or altered: ${error.message}`;
    throw new TueError('checksum', message, { hint: COPY_AGAIN });
  }
}

/** Reads only the start and the end of the pack, so damage between them stays unseen. */
export function readPackHead(file: string): Promise<PackHead> {
  const readIn = async (dir: string): Promise<PackHead> => {
    const extraction = new Extraction(file, dir, 'head');
    await readSealedTar(file, {
      open: (name, size) => extraction.open(name, size),
      hasEnough: () => extraction.done.has(LOCK),
    });
    return extraction.head();
  };
  return refusingDamage(file, () => withScratch(readIn));
}

function readWhole(file: string, extraction: Extraction): Promise<CheckedPack> {
  return refusingDamage(file, async () => {
    const sha256 = (await readSealedTar(file, extraction)) ?? '';
    const head = extraction.head();
    const lacking = Object.keys(head.manifest.files).find((name) => !extraction.done.has(name));
    if (lacking !== undefined) throw new UnreadableArchive(`it lacks ${JSON.stringify(lacking)}`);
    return { ...head, sha256 };
  });
}

/** Unpacks to an empty folder, and checks every byte. */
export function unpackPack(file: string, dir: string): Promise<CheckedPack> {
  return readWhole(file, new Extraction(file, dir, 'all'));
}

/** Checks every byte, and needs no space for the files. */
export function verifyPack(file: string): Promise<CheckedPack> {
  return withScratch((dir) => readWhole(file, new Extraction(file, dir, 'head')));
}

/** Replaces `output` in one step. `files` has the path of each member's content, by name, with the lock first. */
export async function writePack(
  output: string,
  description: Omit<PackManifest, 'files'>,
  files: ReadonlyMap<string, string>,
  scratch: string,
): Promise<FileSum> {
  const members: TarMember[] = [];
  for (const [name, file] of files) members.push({ name, file, ...(await sumOf(file)) });
  const sums = members.map(({ name, size, sha256 }) => [name, { size, sha256 }] as const);
  const manifest = { ...description, files: Object.fromEntries(sums) };
  const manifestFile = path.join(scratch, MANIFEST);
  writeStored(manifestFile, manifest);
  members.unshift({ name: MANIFEST, file: manifestFile, ...(await sumOf(manifestFile)) });

  const hint = 'Free some disk space, or write the pack to another disk.';
  requireSpace(path.dirname(output), totalSize(members), 'the pack', hint);
  const onChange = ({ file }: TarMember): TueError =>
    new TueError('file', `${file} changed while it was packed`);
  return withLargeScratch(path.dirname(output), async (dir) => {
    const unfinished = path.join(dir, 'pack');
    const sum = await writeSealedTar(unfinished, members, onChange);
    renameFile(unfinished, output);
    return sum;
  });
}
