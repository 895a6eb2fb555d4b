import { failureOrRethrow } from '../../base/error.js';
import { download } from '../../host/download.js';
import type { Host } from '../../host/process.js';
import type { SystemFiles } from '../../host/system-files.js';
import type { Requirements, Requirement } from '../requirements.js';
import { extractKey, mergeKey, needsArmor } from './keys.js';
import { configuredArchives, isSameSuite, parseOneLineList, type Archive } from './source-lists.js';

/**
 * Another file's entry that clashes with ours. apt refuses two entries for one suite that have different keys.
 * It warns if other entries already list all of our components.
 */
export function rivalOf(own: Archive, archives: readonly Archive[]): Archive | undefined {
  const others = archives.filter((other) => other.file !== own.file && isSameSuite(other, own));
  const withOtherKey = others.find(({ signedBy }) => signedBy !== own.signedBy);
  if (withOtherKey) return withOtherKey;
  const covered = new Set(others.flatMap(({ components }) => components));
  const isDuplicate = own.components.every((component) => covered.has(component));
  return isDuplicate ? others[0] : undefined;
}

/** The apt sources that recipes asked for. This tool repairs no other source. */
export class OwnSources {
  constructor(
    private readonly host: Host,
    private readonly files: SystemFiles,
    private readonly requirements: Requirements,
  ) {}

  /** Whether a recipe wrote the archive's file, or the key that a converted file still uses. */
  owns(archive: Archive): boolean {
    const requirement = this.requirementOfFile(archive.file) ?? this.requirementOfKey(archive);
    return requirement !== undefined;
  }

  /** Comments out each of our lines whose archive another file has too. */
  async yieldToRivals(): Promise<void> {
    const archives = configuredArchives();
    const contested = archives.filter((archive) => rivalOf(archive, archives));
    for (const { file } of contested) {
      const requirement = this.requirementOfFile(file);
      if (requirement) await this.yieldFile(file, requirement.target);
    }
  }

  /** Fetches an archive's key again, and stores it if it has the recipe's fingerprint. Returns whether the key changed. */
  async renewKey(archive: Archive): Promise<boolean> {
    const { host, files } = this;
    const requirement = this.requirementOfKey(archive);
    if (!requirement?.source) return false;
    if (!host.which('gpg') || !host.which('curl')) return false;
    const { source, target } = requirement;
    const { 'key-url': url, 'key-file': file, 'key-fingerprint': fingerprint } = source;
    const armor = needsArmor(file);
    try {
      const key = await extractKey(host, await download(host, url), fingerprint, armor, url);
      const keyring = (await files.read(file)) ?? Buffer.of();
      const merged = await mergeKey(host, keyring, key, armor);
      return await files.replace(file, merged, target);
    } catch (error) {
      const { message } = failureOrRethrow(error);
      host.reporter.warn(`cannot renew the key ${file}: ${message}`, target);
      return false;
    }
  }

  private all(): Requirement[] {
    return this.requirements.ofAllEnvironments('apt-key-source');
  }

  private requirementOfFile(file: string): Requirement | undefined {
    return this.all().find(({ name }) => name === file);
  }

  private requirementOfKey({ signedBy }: Archive): Requirement | undefined {
    return this.all().findLast(({ source }) => source && source['key-file'] === signedBy);
  }

  private async yieldFile(file: string, target: string): Promise<void> {
    // Read the sources again for each file. If two of our files have one archive, only the first must yield.
    const archives = configuredArchives();
    const text = (await this.files.read(file))?.toString('latin1') ?? '';
    const changed = text.replace(/^.*$/gm, (line) => {
      const [archive] = parseOneLineList(line, file);
      const rival = archive && rivalOf(archive, archives);
      if (!rival) return line;
      const message = `${rival.file} has the archive of ${file} too, so ${file} is switched off`;
      this.host.reporter.warn(message, target);
      return `# Switched off by tue-get, because another file has this archive:\n# ${line}`;
    });
    if (changed !== text) await this.files.write(file, Buffer.from(changed, 'latin1'));
  }
}
