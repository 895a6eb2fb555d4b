import { Args, Flags } from '@oclif/core';
import { fetchFlags, fileFlags, WorkspaceFileCommand } from '../../cli/workspace-file-command.js';
import { entriesAt, mergeEntries } from '../../features/workspace/file-entries.js';

export default class Import extends WorkspaceFileCommand {
  static override summary =
    'Merge a .repos or .rosinstall file into the workspace, and clone what is missing';
  static override description =
    'Where the workspace lists a name differently, choose with --keep or --replace.';
  static override examples = ['tue ws import robot.repos --dir src'];
  static override args = {
    source: Args.string({ description: 'A path, a URL, or - for standard input', required: true }),
  };
  static override flags = {
    ...fileFlags,
    ...fetchFlags,
    keep: Flags.boolean({
      summary: "Where entries differ, keep the workspace's",
      exclusive: ['replace'],
    }),
    replace: Flags.boolean({ summary: 'Where entries differ, take the imported one' }),
    'no-clone': Flags.boolean({ summary: 'Change only the workspace file' }),
  };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Import);
    const { 'dry-run': dryRun, jobs, shallow } = flags;
    const imported = await entriesAt(args.source, this.host);
    if (imported.length === 0) this.reporter.warn('the imported file lists no repository');
    const list = this.open(flags);
    const choice = (['keep', 'replace'] as const).find((flag) => flags[flag]);
    let entries = imported;
    const edits = await this.edit(list, dryRun, (now) => {
      entries = mergeEntries(now, imported, choice);
      return { entries };
    });
    const options = { dryRun, jobs, shallow, onlyMissing: true };
    const results = flags['no-clone'] ? [] : await this.fetch(list, entries, options);
    if (edits.some(({ action }) => action === 'change')) {
      this.reporter.info("'tue ws update' brings the folders that were there to their new entries");
    }
    this.report(list, dryRun, edits, results);
  }
}
