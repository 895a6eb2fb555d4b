import { Args, Flags } from '@oclif/core';
import { fileFlags, WorkspaceFileCommand } from '../../cli/workspace-file-command.js';
import { VCS_TYPES } from '../../schema/workspace-file.js';
import { entryWith } from '../../features/workspace/file-entries.js';

export default class SetEntry extends WorkspaceFileCommand {
  static override summary = 'Add a repository to the workspace file, or change its entry';
  static override description =
    "Details that are not given stay. 'tue ws update' then brings the folder there.";
  static override examples = ['tue ws set driver https://example.org/driver.git --version 1.10'];
  static override args = {
    name: Args.string({ description: 'Its folder in the workspace', required: true }),
    url: Args.string({ description: 'Where it comes from; needed for a new entry' }),
  };
  static override flags = {
    ...fileFlags,
    type: Flags.option({
      summary: 'For a new entry, git unless the URL shows another',
      options: VCS_TYPES,
    })(),
    version: Flags.string({
      char: 'v',
      summary: "A branch, tag or revision; '' for none",
      helpValue: 'VERSION',
    }),
    sha256: Flags.string({ summary: "An archive's checksum; '' for none", helpValue: 'SUM' }),
  };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(SetEntry);
    const list = this.open(flags);
    const edits = await this.edit(list, flags['dry-run'], (now) => ({
      entries: [entryWith(now, args.name, { ...flags, url: args.url })],
    }));
    this.report(list, flags['dry-run'], edits);
  }
}
