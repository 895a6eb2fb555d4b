import * as z from 'zod';
import { TueError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Member } from '../../host/archive/member.js';
import type { Variables } from '../../host/process.js';
import { foldersAbove, plainPath } from '../shared/tree.js';

const MEBIBYTE = 1024 * 1024;
/** Room for the headers and the padding of one tar member. */
const HEADER_BYTES = 16 * 1024;
const SIZE_SETTING = 'TUE_ARCHIVE_MAX_MIB';
const ENTRIES_SETTING = 'TUE_ARCHIVE_MAX_ENTRIES';

const positiveNumber = z.string().regex(/^[1-9]\d*$/);

function limitOf(variables: Variables, setting: string, usual: number): number {
  const value = variables[setting];
  if (!value) return usual;
  if (positiveNumber.safeParse(value).success) return Number(value);
  const message = `${setting} is ${JSON.stringify(value)}, and must be a whole number above 0`;
  throw new TueError('environment', message, {
    hint: `Set it to a number such as ${usual}, or unset it.`,
  });
}

/** Counts what an archive would unpack to, and refuses the archive as soon as that is too much. */
export class ArchiveBudget {
  private readonly mostMebibytes: number;
  private readonly mostEntries: number;
  /** By path. Includes the folders above each member, listed or not. */
  private readonly sizes = new Map<string, number>();
  private bytes = 0;
  private members = 0;

  constructor(
    private readonly url: string,
    variables: Variables,
  ) {
    this.mostMebibytes = limitOf(variables, SIZE_SETTING, LIMITS.archiveMebibytes);
    this.mostEntries = limitOf(variables, ENTRIES_SETTING, LIMITS.archiveEntries);
  }

  spend({ kind, name, linkedTo, size }: Member): void {
    // A copy of the folder makes a whole file of each hard link.
    const bytes = kind === 'hard link' ? (this.sizes.get(plainPath(linkedTo)) ?? 0) : size;
    for (const folder of foldersAbove(plainPath(name))) {
      if (!this.sizes.has(folder)) this.sizes.set(folder, 0);
    }
    this.sizes.set(plainPath(name), bytes);
    this.bytes += bytes;
    this.members++;
    if (this.bytes > this.mostMebibytes * MEBIBYTE) throw this.tooLarge();
    if (Math.max(this.members, this.sizes.size) > this.mostEntries) {
      throw this.refusal(`${this.mostEntries} files and folders`, ENTRIES_SETTING);
    }
  }

  /** A compressed stream can also grow without end outside any member. */
  checkStream(bytes: number): void {
    const headers = MEBIBYTE + this.members * HEADER_BYTES;
    if (bytes > this.mostMebibytes * MEBIBYTE + headers) throw this.tooLarge();
  }

  private tooLarge(): TueError {
    return this.refusal(`${this.mostMebibytes} MiB`, SIZE_SETTING);
  }

  private refusal(limit: string, setting: string): TueError {
    const message = `${this.url} is refused: it unpacks to more than the limit of ${limit}`;
    return new TueError('source', message, {
      hint: `If you trust the archive, raise the limit: export ${setting}=NUMBER, or tue-env config set ${setting} NUMBER`,
    });
  }
}
