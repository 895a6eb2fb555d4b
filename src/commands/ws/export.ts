import { Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { jsonFlag } from '../../cli/flags.js';
import { workspaceFlags } from '../../cli/workspace-flags.js';
import { Host } from '../../host/process.js';
import { exportEntries } from '../../features/workspace/file-export.js';
import { FILE_FORMATS, formatEntries } from '../../features/workspace/file-text.js';
import { openWorkspace } from '../../features/workspace/workspace.js';

export default class Export extends TueCommand {
  static override summary = 'Print the repositories on disk as a .repos or .rosinstall file';
  static override examples = ['tue ws export --exact > robot.repos'];
  static override flags = {
    ...workspaceFlags,
    ...jsonFlag,
    format: Flags.option({
      summary: "vcstool's format or wstool's",
      options: FILE_FORMATS,
      default: 'repos' as const,
    })(),
    exact: Flags.boolean({ summary: 'Name revisions and checksums instead of branches' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Export);
    this.begin({ changing: false });
    const entries = await exportEntries(new Host(this.reporter), openWorkspace(flags), flags.exact);
    const repositories = entries.map(({ localName, type, url, version, sha256 }) => ({
      name: localName,
      type,
      url,
      version,
      sha256,
    }));
    this.render({ repositories }, () => [formatEntries(entries, flags.format).trimEnd()]);
  }
}
