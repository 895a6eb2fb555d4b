import path from 'node:path';
import { Flags } from '@oclif/core';
import { plural } from '../base/text.js';
import { Host } from '../host/process.js';
import { refuseSudoOnUserFolders } from '../host/user.js';
import { errorJson } from '../ui/errors.js';
import { printable } from '../ui/style.js';
import { WorkspaceFile, type Edit } from '../features/workspace/file-store.js';
import {
  updateEntries,
  type Result,
  type UpdateOptions,
} from '../features/workspace/file-update.js';
import type { Entry } from '../schema/workspace-file.js';
import { openWorkspace } from '../features/workspace/workspace.js';
import { TueCommand } from './command.js';
import { dryRunFlag, jsonFlag, runFlags } from './flags.js';
import { workspaceFlags } from './workspace-flags.js';

export const fileFlags = {
  ...workspaceFlags,
  ...dryRunFlag,
  ...jsonFlag,
  file: Flags.string({
    char: 'f',
    summary: "Use this .repos or .rosinstall file in place of the workspace's .rosinstall",
    helpValue: 'FILE',
  }),
};

export const fetchFlags = {
  jobs: runFlags.jobs,
  shallow: Flags.boolean({ summary: 'Clone only the newest commit of a git repository' }),
};

/** What has been done, and what a dry run says. */
const WORDS = {
  add: ['Added', 'Would add'],
  change: ['Changed', 'Would change'],
  remove: ['Removed the entry', 'Would remove the entry'],
  clone: ['Cloned', 'Would clone'],
  update: ['Updated', 'Would update'],
  skip: ['Skipped', 'Would skip'],
  backup: ['Replaced', 'Would replace'],
} as const;

/** What the commands that work from a workspace file share. */
export abstract class WorkspaceFileCommand extends TueCommand {
  protected readonly host = new Host(this.reporter);

  protected open(flags: { dir?: string; env?: string; file?: string }): WorkspaceFile {
    return new WorkspaceFile(openWorkspace(flags), flags.file, (message) =>
      this.reporter.warn(message),
    );
  }

  protected async fetch(
    list: WorkspaceFile,
    entries: readonly Entry[],
    options: UpdateOptions,
  ): Promise<Result[]> {
    if (!options.dryRun)
      refuseSudoOnUserFolders([
        list.workspace.sourceDir,
        ...entries.map(({ localName }) => path.join(list.workspace.sourceDir, localName)),
      ]);
    this.begin({ changing: !options.dryRun });
    const work = (): Promise<Result[]> => updateEntries(this.host, list, entries, options);
    if (options.dryRun || entries.length === 0) return work();
    return this.reporter.activity(
      `Fetching ${plural(entries.length, 'repository', 'repositories')}`,
      work,
    );
  }

  protected report(
    { file }: WorkspaceFile,
    dryRun: boolean,
    edits: Edit[],
    results: Result[] = [],
  ): void {
    const errors = results.flatMap(({ error }) => error ?? []);
    const repositories = results.map(({ name, action, backup }) => ({ name, action, backup }));
    const lines = [...edits, ...results].flatMap(
      ({ name, action, backup }: (Edit & { backup?: string }) | Result) =>
        action === 'none' || action === 'fail'
          ? []
          : printable(
              `${WORDS[action][dryRun ? 1 : 0]} ${name}${backup ? `, keeping the old folder as ${backup}` : ''}`,
            ),
    );
    this.render({ file, edits, repositories, errors: errors.map(errorJson) }, () =>
      lines.length + errors.length > 0 ? lines : ['Nothing to change'],
    );
    this.failWith(errors);
  }
}
