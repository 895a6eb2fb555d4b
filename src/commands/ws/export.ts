import { Args, Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, jsonFlag, wordsOf } from '../../cli/flags.js';
import { workspaceFlags } from '../../cli/workspace-flags.js';
import { resolveUserPath } from '../../host/paths.js';
import { Host } from '../../host/process.js';
import { errorJson } from '../../ui/errors.js';
import { printable } from '../../ui/style.js';
import { shortRevision } from '../../vcs/source.js';
import { exportEntries } from '../../features/workspace/file-export.js';
import {
  FILE_FORMATS,
  formatEntries,
  type FileFormat,
} from '../../features/workspace/file-text.js';
import { planTarballs } from '../../features/workspace/tarballs.js';
import { openWorkspace, type Workspace } from '../../features/workspace/workspace.js';
import type { Entry } from '../../schema/workspace-file.js';

export default class Export extends TueCommand {
  static override summary = 'Print repositories as a .repos or .rosinstall file, or write tarballs';
  static override examples = [
    'tue ws export --exact > robot.repos',
    'tue ws export --archive ~/tarballs',
    'tue ws export --distro jazzy ros_base --released > base.repos',
  ];
  static override strict = false;
  static override args = {
    name: Args.string({
      description:
        'With --archive a repository, with --distro a package or variant; without any, all',
    }),
  };
  static override flags = {
    ...workspaceFlags,
    ...jsonFlag,
    ...dryRunFlag,
    format: Flags.option({
      summary: "vcstool's format or wstool's",
      options: FILE_FORMATS,
      default: 'repos' as const,
    })(),
    exact: Flags.boolean({ summary: 'Name revisions and checksums instead of branches' }),
    archive: Flags.string({
      summary: 'Write a tarball of each repository into this folder',
      helpValue: 'DIR',
      exclusive: ['exact', 'distro'],
    }),
    distro: Flags.string({
      summary: 'List the repositories of this ROS distro, instead of those on disk',
      helpValue: 'NAME',
      exclusive: ['exact'],
    }),
    released: Flags.boolean({
      summary: 'With --distro: release tags instead of development branches',
      dependsOn: ['distro'],
    }),
    recursive: Flags.boolean({
      summary: 'With --distro: add dependencies, as is the default for a variant',
      allowNo: true,
      dependsOn: ['distro'],
    }),
    index: Flags.string({
      summary: 'With --distro: the path or URL of an index, a distribution or a .rosdistro file',
      helpValue: 'FILE',
      dependsOn: ['distro'],
    }),
  };

  private readonly host = new Host(this.reporter);

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Export);
    const { archive, distro, format, released, recursive, index } = flags;
    const names = wordsOf(raw);
    const workspace = openWorkspace(flags);
    if (archive !== undefined) return this.archive(workspace, names, archive, flags['dry-run']);
    this.begin({ changing: false });
    if (distro !== undefined) {
      const { distroEntries } = await import('../../features/workspace/distro-export.js');
      const { environment } = workspace;
      const request = { distro, names, released, recursive, index, environment };
      const { entries, leftOut } = await distroEntries(this.host, request);
      return this.list(entries, format, leftOut);
    }
    if (names.length > 0) throw new TueError('usage', `'${names[0]}' needs --archive or --distro`);
    this.list(await exportEntries(this.host, workspace, flags.exact), format);
  }

  private list(entries: readonly Entry[], format: FileFormat, leftOut?: string[]): void {
    const repositories = entries.map(({ localName, type, url, version, sha256 }) => ({
      name: localName,
      type,
      url,
      version,
      sha256,
    }));
    this.render({ repositories, leftOut }, () => [formatEntries(entries, format).trimEnd()]);
  }

  private async archive(
    workspace: Workspace,
    names: readonly string[],
    folder: string,
    dryRun: boolean,
  ): Promise<void> {
    if (folder === '') throw new TueError('usage', '--archive needs a folder');
    this.begin({ changing: !dryRun });
    const plan = await planTarballs(this.host, workspace, names, resolveUserPath(folder));
    const { values, errors } = dryRun ? plan.outcome : await plan.apply();
    this.render({ archives: values, errors: errors.map(errorJson) }, () =>
      values.map(({ file, revision, leftOut }) => {
        const verb = dryRun ? 'Would write' : 'Wrote';
        const without = leftOut.length > 0 ? `, without ${leftOut.join(', ')}` : '';
        return printable(`${verb} ${file} at ${shortRevision(revision)}${without}`);
      }),
    );
    this.failWith(errors);
  }
}
