import path from 'node:path';
import { Flags } from '@oclif/core';
import { plural } from '../base/text.js';
import { Host } from '../host/process.js';
import { refuseSudoOnUserFolders } from '../host/user.js';
import { errorJson } from '../ui/errors.js';
import { printable } from '../ui/style.js';
import { WorkspaceFile, type Changes, type Edit } from '../features/workspace/file-store.js';
import type { MergeReport } from '../features/workspace/base-update.js';
import type { Results } from '../features/workspace/each.js';
import type { EntryResult } from '../features/workspace/entry-update.js';
import {
  previewEntries,
  updateEntries,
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

const VERBS = {
  add: { done: 'Added', planned: 'Would add' },
  change: { done: 'Changed', planned: 'Would change' },
  remove: { done: 'Removed the entry', planned: 'Would remove the entry' },
  clone: { done: 'Cloned', planned: 'Would clone' },
  update: { done: 'Updated', planned: 'Would update' },
  skip: { done: 'Skipped', planned: 'Would skip' },
  backup: { done: 'Replaced', planned: 'Would replace' },
};

function describe(
  { name, action, backup }: (Edit & { backup?: string }) | EntryResult,
  tense: 'done' | 'planned',
): string | undefined {
  if (action === 'none' || action === 'fail') return undefined;
  const kept = backup ? `, keeping the old folder as ${backup}` : '';
  return printable(`${VERBS[action][tense]} ${name}${kept}`);
}

/** What the commands that work from a workspace file share. */
export abstract class WorkspaceFileCommand extends TueCommand {
  protected readonly host = new Host(this.reporter);

  protected open(flags: { dir?: string; env?: string; file?: string }): WorkspaceFile {
    return new WorkspaceFile(openWorkspace(flags), flags.file, (message) =>
      this.reporter.warn(message),
    );
  }

  protected async edit(
    list: WorkspaceFile,
    dryRun: boolean,
    decide: (list: WorkspaceFile) => Changes,
  ): Promise<Edit[]> {
    return dryRun ? list.planEdit(decide(list)).edits : list.edit(this.host, decide);
  }

  protected async fetch(
    list: WorkspaceFile,
    entries: readonly Entry[],
    { dryRun, ...options }: UpdateOptions & { dryRun: boolean },
  ): Promise<EntryResult[]> {
    if (dryRun) {
      this.begin({ changing: false });
      return previewEntries(this.host, list, entries, options);
    }
    const { sourceDir } = list.workspace;
    const dirs = entries.map(({ localName }) => path.join(sourceDir, localName));
    refuseSudoOnUserFolders([sourceDir, ...dirs]);
    this.begin({ changing: true });
    if (entries.length === 0) return [];
    const title = `Fetching ${plural(entries.length, 'repository', 'repositories')}`;
    return this.reporter.activity(title, () => updateEntries(this.host, list, entries, options));
  }

  protected report(
    { file }: WorkspaceFile,
    dryRun: boolean,
    edits: Edit[],
    results: EntryResult[] = [],
    merges?: Results<MergeReport>,
  ): void {
    const errors = results.map(({ error }) => error).filter((error) => error !== undefined);
    errors.push(...(merges?.errors ?? []));
    const repositories = results.map(({ name, action, backup }) => ({ name, action, backup }));
    const lines = [...edits, ...results]
      .map((change) => describe(change, dryRun ? 'planned' : 'done'))
      .filter((line) => line !== undefined);
    for (const { name, steps } of merges?.values ?? []) {
      if (steps.length > 0) lines.push(printable(`${name}: ${steps.join('; ')}`));
    }
    this.render(
      { file, edits, repositories, merges: merges?.values, errors: errors.map(errorJson) },
      () => (lines.length + errors.length > 0 ? lines : ['Nothing to change']),
    );
    this.failWith(errors);
  }
}
