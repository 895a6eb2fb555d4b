// Finds what a piece of work changes in a root, whatever the work reports.
import path from 'node:path';
import { sortedUnique } from '../../../base/text.js';
import { writeAtomically } from '../../../host/files.js';
import type { Throwaway } from './throwaway.js';

/** Logs, caches, temporary files, and what a fetch notes in a clone. */
const IGNORED_IN_SYSTEM = [
  '/dev',
  '/proc',
  '/sys',
  '/run',
  '/tmp',
  '/var/tmp',
  '/var/log',
  '/var/cache',
  '/var/lib/apt/lists',
  '/var/lib/apt/periodic',
  '/var/lib/sudo',
  '/var/lib/tue',
  '/var/lib/dpkg/*-old',
  '/etc/ld.so.cache',
];
const IGNORED_ANYWHERE = [
  '*/.local/state/tue',
  '*/.env/history',
  '*/.git/FETCH_HEAD',
  '*/.git/ORIG_HEAD',
  '*/.git/index',
  '*/.git/objects',
  '*/.git/refs',
  '*/.git/packed-refs',
  '*/.git/modules',
  '*/.git/tue-*',
  '*/.gnupg/random_seed',
];
const IGNORED_NAMES = [
  '.cache',
  '_cacache',
  '__pycache__',
  '.hg',
  '.svn',
  '.bzr',
  '.wget-hsts',
  '*.log',
  'log',
  'logs',
  '_logs',
];

export interface FileChange {
  verb: 'added' | 'changed' | 'removed';
  file: string;
}

interface Listing {
  /** The type, mode, owners and link text of each file. */
  stats: Map<string, string>;
  /** Only of the files that were written since a mark. */
  checksums: Map<string, string>;
}

function anyOf(test: string, patterns: readonly string[]): string[] {
  return ['(', '-false', ...patterns.flatMap((pattern) => ['-o', test, pattern]), ')'];
}

/** An expression for find. The home folder counts wherever it lies, also under /tmp. */
function isIgnored(home: string): string[] {
  const parts = `.${path.resolve(home)}`.replace(/[*?[\\]/g, '\\$&').split('/');
  const wayHome = parts.map((_, index) => parts.slice(0, index + 1).join('/'));
  const system = IGNORED_IN_SYSTEM.flatMap((pattern) => [`.${pattern}`, `.${pattern}/*`]);
  const inSystem = [...anyOf('-path', system), '!', '-path', `${parts.join('/')}/*`];
  const anywhere = [...anyOf('-path', IGNORED_ANYWHERE), '-o', ...anyOf('-name', IGNORED_NAMES)];
  return ['(', ...inSystem, '-o', ...anywhere, ')', '!', ...anyOf('-path', wayHome)];
}

/** Make a watch as soon as the root is unpacked. A file that is written again with the same content has not changed. */
export class FileWatch {
  private readonly mark: string;
  private marks = 0;

  constructor(private readonly box: Throwaway) {
    this.mark = path.join(path.dirname(box.dir), 'mark');
    this.setMark();
  }

  async changesBy<Result>(
    work: () => Promise<Result>,
  ): Promise<{ result: Result; changes: FileChange[] }> {
    const before = await this.list();
    this.setMark();
    const result = await work();
    const after = await this.list();
    const files = sortedUnique([...before.stats.keys(), ...after.stats.keys()]);
    const changes = files.flatMap((file): FileChange[] => {
      if (!before.stats.has(file)) return [{ verb: 'added', file }];
      if (!after.stats.has(file)) return [{ verb: 'removed', file }];
      const checksum = after.checksums.get(file);
      const hasNewContent = checksum !== undefined && checksum !== before.checksums.get(file);
      const hasNewStats = before.stats.get(file) !== after.stats.get(file);
      return hasNewContent || hasNewStats ? [{ verb: 'changed', file }] : [];
    });
    return { result, changes };
  }

  private setMark(): void {
    writeAtomically(this.mark, `${this.marks++}\n`);
  }

  /** The machine's own find follows no link, and sees none of the root's mounts. */
  private async find(action: readonly string[]): Promise<string[]> {
    const find = ['env', `--chdir=${this.box.dir}`, 'find', '.', '-ignore_readdir_race', '-xdev'];
    const { stdout } = await this.box.runAsOwner([
      ...find,
      ...isIgnored(this.box.home),
      '-prune',
      '-o',
      ...action,
    ]);
    return stdout.split('\0').filter(Boolean);
  }

  private async list(): Promise<Listing> {
    const fields = await this.find(['-printf', String.raw`%p\0%y %m %U %G %l\0`]);
    const stats = new Map<string, string>();
    for (let index = 0; index < fields.length; index += 2) {
      stats.set(fields[index]?.slice(1) ?? '', fields[index + 1] ?? '');
    }
    const sums = await this.find([
      '-type',
      'f',
      '-cnewer',
      this.mark,
      '-exec',
      'md5sum',
      '--zero',
      '{}',
      '+',
    ]);
    const checksums = sums.map((line): [string, string] => {
      const gap = line.indexOf('  .');
      return [line.slice(gap + '  .'.length), line.slice(0, gap)];
    });
    return { stats, checksums: new Map(checksums) };
  }
}
