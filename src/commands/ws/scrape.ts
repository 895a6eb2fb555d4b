import { fileFlags, WorkspaceFileCommand } from '../../cli/workspace-file-command.js';
import { unlistedEntries } from '../../features/workspace/file-export.js';

export default class Scrape extends WorkspaceFileCommand {
  static override summary = 'Add the repositories that lie in the workspace to its file';
  static override flags = fileFlags;

  async run(): Promise<void> {
    const { flags } = await this.parse(Scrape);
    const list = this.open(flags);
    this.begin({ changing: false });
    const found = await unlistedEntries(this.host, list);
    const edits = await this.edit(list, flags['dry-run'], (now) => ({
      entries: found.filter(({ localName }) => !now.find(localName)),
    }));
    this.report(list, flags['dry-run'], edits);
  }
}
