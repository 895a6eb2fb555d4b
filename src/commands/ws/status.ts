import { Flags } from '@oclif/core';
import { plural, someOf } from '../../base/text.js';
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
import { fetchedStatusOfAll, withBranches } from '../../features/workspace/remote-status.js';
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
  fetch,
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
        fetch === 'failed' && 'fetch failed, so it may be further behind',
        operation && `in a ${operation}`,
        differs && `should be at ${printable(wanted ?? '')}`,
        listedUrl && `should come from ${printable(listedUrl)}`,
      ]
        .filter(Boolean)
        .join(', '),
    ),
  ];
}

function branchLines({ branches }: RepositoryStatus): string[] {
  const sides = { 'local: ': branches?.local ?? [], 'remote:': branches?.remote ?? [] };
  return Object.entries(sides)
    .filter(([, names]) => names.length > 0)
    .map(([side, names]) => `    ${side} ${printable(names.join(', '))}`);
}

export default class Status extends TueCommand {
  static override summary =
    'Show the repositories that need attention: branch, ahead and behind, changes, version';
  static override description =
    'Without --fetch it uses no network: ahead and behind are as of the last fetch.';
  static override strict = false;
  static override args = repositoryArgument;
  static override flags = {
    ...workspaceFlags,
    ...jsonFlag,
    all: Flags.boolean({ char: 'a', summary: 'Show every repository; JSON always does' }),
    files: Flags.boolean({ summary: 'List the changed files too' }),
    fetch: Flags.boolean({ summary: 'Ask the remotes first; no checked-out file changes' }),
    branches: Flags.boolean({ summary: 'List the local and remote branches of every repository' }),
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
    if (flags.fetch) this.begin({ changing: false });
    const statuses = await (flags.fetch ? fetchedStatusOfAll : statusOfAll)(checkouts, host);
    const { values, errors } = flags.branches
      ? await withBranches(statuses, checkouts, host)
      : statuses;
    const notAsked = values.filter(({ fetch }) => fetch === 'not-asked').map(({ path }) => path);
    const shown = values.filter(
      ({ needsAttention }) => needsAttention || flags.all || flags.branches || names.length > 0,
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
      const branches = shown.map(branchLines);
      const quiet = values.length - shown.length;
      return [
        ...(rows.length > 0
          ? [
              paint('bold', head),
              ...body.flatMap((line, index) => [line, ...(branches[index] ?? []), ...files(index)]),
            ]
          : []),
        ...(quiet > 0 || rows.length === 0
          ? [paint('dim', `${plural(quiet, 'repository needs', 'repositories need')} no attention`)]
          : []),
        ...(notAsked.length > 0
          ? [paint('dim', `no remote to ask: ${printable(someOf(notAsked))}`)]
          : []),
      ];
    });
    this.failWith(errors);
  }
}
