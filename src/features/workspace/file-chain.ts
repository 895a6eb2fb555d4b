import { TueError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { formatChain } from '../../base/text.js';
import { realPath } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { beside, isUrl, yamlAt } from '../../ros/data-files.js';
import {
  extendedFiles,
  readWorkspaceYaml,
  type WorkspaceRepository,
} from '../../schema/workspace-file.js';
import type { YamlFile } from '../../schema/yaml-file.js';

function identityOf(location: string): string {
  return isUrl(location) ? location : (realPath(location) ?? location);
}

/** Follows the key `extends` of `.repos` files. A file that is reached twice is read once. */
export class FileChain {
  private readonly done = new Map<string, WorkspaceRepository[]>();

  constructor(private readonly host: Host) {}

  /** A file's own and inherited entries. `location` is the file's URL or absolute path. */
  async entriesOf(
    file: YamlFile,
    location: string,
    via: readonly string[] = [],
  ): Promise<WorkspaceRepository[]> {
    const warn = (message: string): void => this.host.reporter.warn(message);
    const own = readWorkspaceYaml(file, warn);
    return this.withInherited(own, file, location, via);
  }

  /** The file's own entries win, and of the files that it extends a later one wins, as in vcs2l. */
  async withInherited(
    own: readonly WorkspaceRepository[],
    file: YamlFile,
    location: string,
    via: readonly string[] = [],
  ): Promise<WorkspaceRepository[]> {
    const inherited: WorkspaceRepository[] = [];
    for (const { name, origin } of extendedFiles(file)) {
      try {
        inherited.push(
          ...(await this.entriesAt(beside(location, name), [...via, identityOf(location)])),
        );
      } catch (error) {
        throw error instanceof TueError ? error.at(origin) : error;
      }
    }
    return [...new Map([...inherited, ...own].map((entry) => [entry.localName, entry])).values()];
  }

  private async entriesAt(
    location: string,
    via: readonly string[],
  ): Promise<WorkspaceRepository[]> {
    const identity = identityOf(location);
    if (via.includes(identity)) {
      const circle = formatChain([...via, identity]);
      throw new TueError('file', `these files extend each other: ${circle}`, {
        hint: "Take one of them out of 'extends'.",
      });
    }
    if (via.length > LIMITS.nesting) {
      throw new TueError('file', `'extends' nests deeper than the limit of ${LIMITS.nesting}`);
    }
    const entries =
      this.done.get(location) ??
      (await this.entriesOf(await yamlAt(location, this.host), location, via));
    this.done.set(location, entries);
    return entries;
  }
}
