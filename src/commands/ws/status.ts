import { Flags } from '@oclif/core';
import { plural } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { jsonFlag, wordsOf } from '../../cli/flags.js';
import { repositoryArgument, workspaceFlags } from '../../cli/workspace-flags.js';
import { Host } from '../../host/process.js';
import { errorJson } from '../../ui/errors.js';
import { paint, printable } from '../../ui/style.js';
import { table } from '../../ui/table.js';
import { statusOfAll, type RepositoryStatus } from '../../workspace/status.js';
import { checkoutsOf, openWorkspace, selectCheckouts } from '../../workspace/workspace.js';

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
}: RepositoryStatus): string[] {
  const untracked = changes.filter(({ code }) => code === '?').length;
  const counted = (counts: Record<string, number | undefined>): string =>
    Object.entries(counts)
      .flatMap(([what, count]) => (count ? [`${count} ${what}`] : []))
      .join(', ');
  return [
    printable(path),
    paint('cyan', printable(branch ?? '(detached)')),
    paint('dim', revision?.slice(0, 7) ?? ''),
    counted({ ahead, behind }),
    paint('yellow', counted({ changed: changes.length - untracked, untracked })),
    paint(
      'red',
      [operation && `in a ${operation}`, differs && `should be at ${printable(wanted ?? '')}`]
        .filter(Boolean)
        .join(', '),
    ),
  ];
}

export default class Status extends TueCommand {
  static override summary = 'Show the repositories that need attention: branch, ahead and behind, changes, version';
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
    const [workspace, host, names] = [openWorkspace(flags), new Host(this.reporter), wordsOf(raw)];
    const missing: string[] = [];
    const checkouts = selectCheckouts(
      workspace,
      await checkoutsOf(workspace, (name) => names.length === 0 && missing.push(name)),
      names,
    );
    const { values, errors } = await statusOfAll(checkouts, host);
    const shown = values.filter(({ needsAttention }) => needsAttention || flags.all || names.length > 0);
    this.render({ repositories: values, missing, errors: errors.map(errorJson) }, () => {
      const rows = [
        ...shown.map(rowOf),
        ...missing.map((name) => [printable(name), '', '', '', '', paint('red', 'missing')]),
      ];
      const [head = '', ...body] = table([['REPOSITORY', 'BRANCH', 'COMMIT', 'REMOTE', 'CHANGES', 'NOTE'], ...rows]);
      const files = (index: number): string[] =>
        (flags.files ? (shown[index]?.changes ?? []) : []).map(({ code, path }) => `    ${code} ${printable(path)}`);
      const quiet = values.length - shown.length;
      return [
        ...(rows.length > 0 ? [paint('bold', head), ...body.flatMap((line, index) => [line, ...files(index)])] : []),
        ...(quiet > 0 || rows.length === 0
          ? [paint('dim', `${plural(quiet, 'repository needs', 'repositories need')} no attention`)]
          : []),
      ];
    });
    this.failWith(errors);
  }
}
