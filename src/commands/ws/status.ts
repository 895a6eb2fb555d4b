import { Flags } from '@oclif/core';
import { plural } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { jsonFlag, wordsOf } from '../../cli/flags.js';
import { repositoryArgument, workspaceFlags } from '../../cli/workspace-flags.js';
import { listDirectory } from '../../host/files.js';
import { Host } from '../../host/process.js';
import { errorJson } from '../../ui/errors.js';
import { paint, printable } from '../../ui/style.js';
import { table } from '../../ui/table.js';
import { shortRevision } from '../../vcs/source.js';
import { statusOfAll, type RepositoryStatus } from '../../features/workspace/status.js';
import { selectCheckouts } from '../../features/workspace/select.js';
import { checkoutsOf, openWorkspace } from '../../features/workspace/workspace.js';

/** For example an archive that wstool or vcstool has unpacked, which has no record of ours. */
const UNMANAGED = 'not a checkout that tue can read; move it away, then update';

function rowOf({
  path,
  branch,
  revision,
  ahead,
  behind,
  changes,
  operation,
  wanted,
  differs,
  unpushed,
  stashes,
  listedUrl,
}: RepositoryStatus): string[] {
  const untracked = changes.filter(({ code }) => code === '?').length;
  const counted = (counts: Record<string, number | undefined>): string =>
    Object.entries(counts)
      .filter(([, count]) => count)
      .map(([what, count]) => `${count} ${what}`)
      .join(', ');
  return [
    printable(path),
    paint('cyan', printable(branch ?? '(detached)')),
    paint('dim', shortRevision(revision ?? '')),
    counted({ ahead, behind, unpushed }),
    paint('yellow', counted({ changed: changes.length - untracked, untracked, stashed: stashes })),
    paint(
      'red',
      [
        operation && `in a ${operation}`,
        differs && `should be at ${printable(wanted ?? '')}`,
        listedUrl && `should come from ${printable(listedUrl)}`,
      ]
        .filter(Boolean)
        .join(', '),
    ),
  ];
}

export default class Status extends TueCommand {
  static override summary =
    'Show the repositories that need attention: branch, ahead and behind, changes, version';
  static override description = 'It uses no network: ahead and behind are as of the last fetch.';
  static override strict = false;
  static override args = repositoryArgument;
  static override flags = {
    ...workspaceFlags,
    ...jsonFlag,
    all: Flags.boolean({ char: 'a', summary: 'Show every repository; JSON always does' }),
    files: Flags.boolean({ summary: 'List the changed files too' }),
  };
  static override words = ['@packages'];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Status);
    const workspace = openWorkspace(flags);
    const host = new Host(this.reporter);
    const names = wordsOf(raw);
    const missing: string[] = [];
    const unmanaged: string[] = [];
    const all = await checkoutsOf(workspace, (name, dir) => {
      if (names.length > 0) return;
      if (listDirectory(dir).length > 0) unmanaged.push(name);
      else missing.push(name);
    });
    const checkouts = selectCheckouts(workspace, all, names);
    const { values, errors } = await statusOfAll(checkouts, host);
    const shown = values.filter(
      ({ needsAttention }) => needsAttention || flags.all || names.length > 0,
    );
    this.render({ repositories: values, missing, unmanaged, errors: errors.map(errorJson) }, () => {
      const rows = [
        ...shown.map(rowOf),
        ...missing.map((name) => [printable(name), '', '', '', '', paint('red', 'missing')]),
        ...unmanaged.map((name) => [printable(name), '', '', '', '', paint('red', UNMANAGED)]),
      ];
      const [head = '', ...body] = table([
        ['REPOSITORY', 'BRANCH', 'COMMIT', 'REMOTE', 'CHANGES', 'NOTE'],
        ...rows,
      ]);
      const files = (index: number): string[] =>
        (flags.files ? (shown[index]?.changes ?? []) : []).map(
          ({ code, path }) => `    ${code} ${printable(path)}`,
        );
      const quiet = values.length - shown.length;
      return [
        ...(rows.length > 0
          ? [paint('bold', head), ...body.flatMap((line, index) => [line, ...files(index)])]
          : []),
        ...(quiet > 0 || rows.length === 0
          ? [paint('dim', `${plural(quiet, 'repository needs', 'repositories need')} no attention`)]
          : []),
      ];
    });
    this.failWith(errors);
  }
}
