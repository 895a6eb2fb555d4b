import { failureOrRethrow } from '../../base/error.js';
import { download } from '../../host/download.js';
import type { Host } from '../../host/process.js';
import type { SystemFiles } from '../../host/system-files.js';
import type { Requirements, Requirement } from '../requirements.js';
import { extractKey, mergeKey, wantsArmor } from './keys.js';
import { configuredArchives, isSameSuite, parseOneLineList, type Archive } from './source-lists.js';

/** Another file's entry for the same suite, where apt would refuse the two together or warn of a double. */
export function rivalOf(own: Archive, archives: readonly Archive[]): Archive | undefined {
  const others = archives.filter((other) => other.file !== own.file && isSameSuite(other, own));
  const covered = new Set(others.flatMap(({ components }) => components));
  const isDouble = own.components.every((component) => covered.has(component));
  return (
    others.find(({ signedBy }) => signedBy !== own.signedBy) ?? (isDouble ? others[0] : undefined)
  );
}

/** The apt sources that recipes asked for. They are the only ones that this tool repairs. */
export class OwnSources {
  constructor(
    private readonly host: Host,
    private readonly files: SystemFiles,
    private readonly requirements: Requirements,
  ) {}

  /** Whether a recipe wrote the archive's file, or the key that a converted file still uses. */
  owns(archive: Archive): boolean {
    return (
      this.all().some(({ name }) => name === archive.file) ||
      this.recipeOfKey(archive) !== undefined
    );
  }

  /** Comments out each of our lines whose archive another file has too. */
  async yieldToRivals(): Promise<void> {
    const archives = configuredArchives();
    const contested = archives.filter((archive) => rivalOf(archive, archives));
    for (const { file } of contested) {
      const requirement = this.all().find(({ name }) => name === file);
      if (requirement) await this.yieldFile(file, requirement.target);
    }
  }

  /** Fetches an archive's key again, and keeps it if the recipe's fingerprint still matches. Says whether it changed. */
  async renewKey(archive: Archive): Promise<boolean> {
    const { source, target } = this.recipeOfKey(archive) ?? {};
    if (!source || target === undefined || !this.host.which('gpg') || !this.host.which('curl'))
      return false;
    const { 'key-url': url, 'key-file': file, 'key-fingerprint': fingerprint } = source;
    try {
      const key = await extractKey(
        this.host,
        await download(this.host, url),
        fingerprint,
        wantsArmor(file),
        url,
      );
      const keyring = (await this.files.read(file)) ?? Buffer.of();
      return await this.files.replace(
        file,
        await mergeKey(this.host, keyring, key, wantsArmor(file)),
        target,
      );
    } catch (error) {
      this.host.reporter.warn(
        `cannot renew the key ${file}: ${failureOrRethrow(error).message}`,
        target,
      );
      return false;
    }
  }

  private all(): Requirement[] {
    return this.requirements.ofAllEnvironments('apt-key-source');
  }

  private recipeOfKey({ signedBy }: Archive): Requirement | undefined {
    return this.all().findLast(
      ({ source }) => source !== undefined && source['key-file'] === signedBy,
    );
  }

  private async yieldFile(file: string, target: string): Promise<void> {
    // Read anew for each file: of two own files for one archive, the second has no rival left.
    const archives = configuredArchives();
    const text = (await this.files.read(file))?.toString('latin1') ?? '';
    const changed = text.replace(/^.*$/gm, (line) => {
      const [archive] = parseOneLineList(line, file);
      const rival = archive && rivalOf(archive, archives);
      if (!rival) return line;
      this.host.reporter.warn(
        `${rival.file} has the archive of ${file} too, so ${file} is switched off`,
        target,
      );
      return `# Switched off by tue-get, because another file has this archive:\n# ${line}`;
    });
    if (changed !== text) await this.files.write(file, Buffer.from(changed, 'latin1'));
  }
}
