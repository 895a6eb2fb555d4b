import { Args, Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { wordsOf } from '../../cli/flags.js';
import { fetchFlags, fileFlags, WorkspaceFileCommand } from '../../cli/workspace-file-command.js';
import { exists } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import { mergeBases, shareOut } from '../../features/workspace/base-update.js';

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
    'merge-base': Flags.boolean({
      summary:
        'Pull every git clone, listed or not, and merge the base branch into feature branches',
    }),
    base: Flags.string({
      summary: "The base branch; otherwise a repository's listed version, or its default branch",
      helpValue: 'BRANCH',
      dependsOn: ['merge-base'],
    }),
  };

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Update);
    const { 'dry-run': dryRun, 'changed-url': changedUrl, jobs, shallow, base } = flags;
    const list = this.open(flags);
    const needsFile = !flags['merge-base'] || flags.file !== undefined;
    if (needsFile && !exists(list.file)) {
      throw new TueError('file', `there is no workspace file ${list.file}`, {
        hint: "'tue ws import', 'set' or 'scrape' starts one. 'tue-get update' updates what recipes have cloned.",
      });
    }
    if (exists(list.file)) await list.inherit(this.host);
    const backupDir = flags['backup-dir'] && resolveUserPath(flags['backup-dir']);
    const options = { dryRun, jobs, shallow, changedUrl, backupDir };
    if (flags['merge-base']) {
      const { entries, clones } = await shareOut(this.host, list, wordsOf(raw), base);
      const results = await this.fetch(list, entries, options);
      const merges = await mergeBases(this.host, list, clones, { base, dryRun, jobs });
      return this.report(list, dryRun, [], results, merges);
    }
    const named = new Set(wordsOf(raw).map((word) => list.named(word)));
    const entries = named.size > 0 ? [...named] : list.entries;
    this.report(list, dryRun, [], await this.fetch(list, entries, options));
  }
}
