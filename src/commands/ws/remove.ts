import { Args } from '@oclif/core';
import { wordsOf } from '../../cli/flags.js';
import { fileFlags, WorkspaceFileCommand } from '../../cli/workspace-file-command.js';

export default class Remove extends WorkspaceFileCommand {
  static override summary = 'Take repositories out of the workspace file; their folders stay';
  static override strict = false;
  static override args = { name: Args.string({ description: 'A local name', required: true }) };
  static override flags = fileFlags;

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Remove);
    const list = this.open(flags);
    const edits = await this.edit(list, flags['dry-run'], (now) => ({
      removed: wordsOf(raw).map((word) => now.named(word).localName),
    }));
    this.report(list, flags['dry-run'], edits);
  }
}
