import { Args, Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { wordsOf } from '../../cli/flags.js';
import { fetchFlags, fileFlags, WorkspaceFileCommand } from '../../cli/workspace-file-command.js';
import { exists } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';

export default class Update extends WorkspaceFileCommand {
  static override summary = 'Clone or update the repositories that the workspace file lists';
  static override strict = false;
  static override args = { name: Args.string({ description: 'A local name; without any, all' }) };
  static override flags = {
    ...fileFlags,
    ...fetchFlags,
    'changed-url': Flags.option({
      summary: 'What to do where a folder comes from another URL than its entry',
      options: ['abort', 'skip', 'backup'] as const,
      default: 'abort' as const,
    })(),
    'backup-dir': Flags.string({
      summary: 'Where backups go; otherwise .backup in the workspace',
      helpValue: 'DIR',
    }),
  };

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Update);
    const { 'dry-run': dryRun, 'changed-url': changedUrl, jobs, shallow } = flags;
    const list = this.open(flags);
    if (!exists(list.file)) {
      throw new TueError('file', `there is no workspace file ${list.file}`, {
        hint: "'tue ws import', 'set' or 'scrape' starts one. 'tue-get update' updates what recipes have cloned.",
      });
    }
    await list.inherit(this.host);
    const named = new Set(wordsOf(raw).map((word) => list.named(word)));
    const backupDir = flags['backup-dir'] && resolveUserPath(flags['backup-dir']);
    const options = { dryRun, jobs, shallow, changedUrl, backupDir };
    const entries = named.size > 0 ? [...named] : list.entries;
    this.report(list, dryRun, [], await this.fetch(list, entries, options));
  }
}
