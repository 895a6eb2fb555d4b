import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { TueError } from '../../base/error.js';
import { makeDirectory, writeAtomically, writeLink } from '../../host/files.js';
import { lastWords, type Outcome } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import {
  freshSituation,
  listsAreFresh,
  markListsFresh,
  markListsStale,
  markSourceStale,
  situation,
  sourcesChangedSince,
  withoutSource,
} from './freshness.js';
import type { OwnSources } from './own-sources.js';
import { asOptions, type AptPrograms } from './programs.js';
import { configuredArchives, isSameSuite } from './source-lists.js';
import { describeUnread, unreadArchivesIn, type UnreadArchive } from './unread.js';

/** The machine's hooks would write outside the temporary folder. */
const WITHOUT_HOOKS = ['Pre-Invoke', 'Post-Invoke', 'Post-Invoke-Success']
  .map((hook) => `#clear APT::Update::${hook};\n`)
  .join('');

/** A set of package lists, and the archives that are missing from it. */
export interface ListsView {
  /** The options that make apt read these lists instead of the machine's. */
  options: string[];
  unread: readonly UnreadArchive[];
}

/** Prepares a folder for package lists, and returns the options that make apt use it. */
export function privateListsIn(dir: string): string[] {
  const settings = path.join(dir, 'apt.conf');
  writeAtomically(settings, WITHOUT_HOOKS);
  makeDirectory(path.join(dir, 'lists/partial'));
  const places = [
    `Dir::State::Lists=${dir}/lists`,
    'Dir::Cache::pkgcache=',
    'Dir::Cache::srcpkgcache=',
  ];
  return ['--config-file', settings, ...asOptions(places)];
}

/** apt notices two files that disagree about an archive only when it reads both files. */
function shareArchiveWithOthers(files: readonly string[]): boolean {
  const archives = configuredArchives();
  const own = archives.filter(({ file }) => files.includes(file));
  const others = archives.filter(({ file }) => !files.includes(file));
  return own.some((archive) => others.some((other) => isSameSuite(archive, other)));
}

/** Updates apt's package lists when they may be old. Repairs a recipe's source if it makes the update fail. */
export class PackageLists {
  /** The archives that the last update of this run could not read. */
  unread: readonly UnreadArchive[] = [];
  /** How often this run has updated any list. */
  updateCount = 0;
  /** The situation at the last update of this run. */
  private situationAtUpdate?: string;

  constructor(
    private readonly programs: AptPrograms,
    private readonly ownSources: OwnSources,
  ) {}

  /** Whether this run has read the lists since the sources last changed. */
  areNew(): boolean {
    return this.situationAtUpdate === situation();
  }

  /** Whether an update could bring newer lists than this run has read. */
  couldBeNewer(): boolean {
    const { host, folderOptions } = this.programs;
    return !host.offline && !folderOptions && !this.areNew();
  }

  sourcesChanged(): void {
    this.situationAtUpdate = undefined;
    markListsStale();
  }

  /** For a change that the file's text does not show, such as a new key. */
  sourceChanged(file: string): void {
    this.situationAtUpdate &&= withoutSource(this.situationAtUpdate, file);
    markSourceStale(file);
  }

  async updateIfStale(): Promise<void> {
    await this.ownSources.yieldToRivals();
    if (listsAreFresh() || !this.couldBeNewer()) return;
    if (!(await this.updateChangedSources())) await this.update();
  }

  /** An archive that stays unread is only a warning, since other archives may have the requested packages. */
  async update(): Promise<void> {
    const { host, folderOptions } = this.programs;
    if (host.offline || folderOptions) return;
    await this.readArchives();
    if (await this.renewKeys()) await this.readArchives();
    if (await this.acceptNewLabels()) await this.readArchives();
    this.updateCount++;
    this.situationAtUpdate = situation();
    if (this.unread.length === 0) markListsFresh();
    for (const unread of this.unread) {
      host.reporter.warn(`${describeUnread(unread)}. ${unread.fix}\n${unread.output}`);
    }
  }

  /** Reads the archives into a temporary folder, which needs no privileges and leaves the machine's lists alone. */
  withPrivateCopy<Result>(work: (view: ListsView) => Promise<Result>): Promise<Result> {
    return withScratch(async (dir) => {
      const options = privateListsIn(dir);
      const network = [...this.programs.networkFlags(), ...asOptions(['Acquire::Languages=none'])];
      const update = ['update', '--quiet', ...options, ...network];
      const outcome = await this.programs.host.reporter.activity("Reading apt's archives", () =>
        this.programs.query('apt-get', update),
      );
      return work({ options, unread: unreadArchivesIn(outcome) });
    });
  }

  /** During the work, apt reads a private copy of the lists. */
  withFreshLists<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.withPrivateCopy(({ options }) => this.programs.withOptions(options, work));
  }

  /** From now on, apt knows only the flat archive in that folder. The machine's sources and lists stay as they are. */
  async useOnly(folder: string): Promise<void> {
    if (this.programs.folderOptions) return;
    const dir = path.join(folder, '.apt');
    const sources = path.join(dir, 'sources.list');
    // The lock's checksums vouch for the packages.
    writeAtomically(sources, `deb [trusted=yes] ${pathToFileURL(folder).href} ./\n`);
    const onlyThisFile = [`Dir::Etc::sourcelist=${sources}`, 'Dir::Etc::sourceparts=-'];
    // apt's own user may not be allowed into the folder.
    const options = [
      ...privateListsIn(dir),
      ...asOptions([...onlyThisFile, 'APT::Sandbox::User=root']),
    ];
    const outcome = await this.programs.query('apt-get', ['update', '--quiet', ...options]);
    if (outcome.status !== 0) {
      throw new TueError('package', `apt cannot read the packages in ${folder}`, {
        output: lastWords(outcome),
      });
    }
    this.programs.folderOptions = options;
  }

  /** Reads only the archives of new and edited source files. Returns false if all archives must be read. */
  private async updateChangedSources(): Promise<boolean> {
    const sinceUpdate = sourcesChangedSince(this.situationAtUpdate);
    const sinceFresh = sourcesChangedSince(freshSituation());
    const files = sinceUpdate ?? sinceFresh;
    if (!files || shareArchiveWithOthers(files)) return false;
    const mayMendUnread = this.unread.some(
      ({ archive }) => !archive || files.includes(archive.file),
    );
    if (mayMendUnread) return false;
    // A whole update repairs or reports an archive that cannot be read.
    if (unreadArchivesIn(await this.readArchivesOf(files)).length > 0) return false;
    this.updateCount++;
    if (sinceUpdate) this.situationAtUpdate = situation();
    const areOthersFresh = sinceFresh?.every((file) => files.includes(file));
    if (areOthersFresh) markListsFresh();
    return true;
  }

  /** The lists of all other archives stay. */
  private readArchivesOf(files: readonly string[]): Promise<Outcome> {
    return withScratch((dir) => {
      for (const [index, file] of files.entries()) {
        writeLink(file, path.join(dir, `${index}-${path.basename(file)}`));
      }
      const settings = [
        'Dir::Etc::sourcelist=/dev/null',
        `Dir::Etc::sourceparts=${dir}`,
        'APT::Get::List-Cleanup=false',
        // A cache of these archives alone is of no use to the next call.
        'pkgCacheFile::Generate=false',
      ];
      return this.programs.aptGet('update', asOptions(settings));
    });
  }

  private async readArchives(): Promise<void> {
    this.unread = unreadArchivesIn(await this.programs.aptGet('update'));
  }

  /** Returns whether any key has changed. */
  private async renewKeys(): Promise<boolean> {
    let isRenewed = false;
    for (const { archive, cause } of this.unread) {
      if (!archive || cause !== 'key') continue;
      if (await this.ownSources.renewKey(archive)) isRenewed = true;
    }
    return isRenewed;
  }

  /** Returns whether any label was accepted. That is safe, because the recipe's own key has signed the new label. */
  private async acceptNewLabels(): Promise<boolean> {
    let isAccepted = false;
    for (const { archive, cause, output } of this.unread) {
      if (!archive || cause !== 'relabelled' || !this.ownSources.owns(archive)) continue;
      const onlyThisFile = [`Dir::Etc::sourcelist=${archive.file}`, 'Dir::Etc::sourceparts=-'];
      const options = asOptions([...onlyThisFile, 'APT::Get::List-Cleanup=false']);
      const flags = ['--allow-releaseinfo-change', ...options];
      const { status } = await this.programs.aptGet('update', flags);
      if (status !== 0) continue;
      const message = `accepted the new label of ${archive.url} (${archive.file}), which the recipe's key has signed`;
      this.programs.host.reporter.warn(`${message}:\n${output.replace(/^E: /gm, '')}`);
      isAccepted = true;
    }
    return isAccepted;
  }
}
