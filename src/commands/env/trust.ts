import { Args, Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, jsonFlag } from '../../cli/flags.js';
import { findProject, isSynced, projectAt, type Project } from '../../environment/project.js';
import { answerFor } from '../../environment/shell/project-answer.js';
import { committedFiles } from '../../environment/trust-digests.js';
import {
  revokeTrust,
  TRUST_IN_WORDS,
  trustFileOf,
  trustOf,
  trustProject,
} from '../../environment/trust.js';
import { isDirectory, isFile } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import { Host } from '../../host/process.js';
import { printable } from '../../ui/style.js';

function projectIn(folder: string): Project {
  if (!isDirectory(folder)) throw new TueError('environment', `there is no folder ${folder}`);
  const project = findProject(folder);
  if (project) return project;
  throw new TueError('environment', `${folder} is not in a project`, {
    hint: "A project is a folder with a tue.yaml; 'tue init' writes one.",
  });
}

function oneLine(text = ''): string {
  return printable(text).replaceAll('\n', ' ');
}

export default class Trust extends TueCommand {
  static override summary = 'Let the hook activate a project when you enter its folder';
  static override description =
    "Activation runs the project's setup files. The trust ends when the project's targets change. 'tue sync' also gives it.";
  static override args = {
    folder: Args.string({ description: 'A folder in the project; otherwise the current one' }),
  };
  static override flags = {
    ...dryRunFlag,
    ...jsonFlag,
    revoke: Flags.boolean({ summary: 'Take the trust back', exclusive: ['status'] }),
    status: Flags.boolean({
      summary: 'Only say whether the project is trusted; the status is 1 if it is not',
    }),
    'for-hook': Flags.boolean({ hidden: true }),
  };

  private readonly host = new Host(this.reporter);

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Trust);
    if (flags['for-hook']) return this.answerHook();
    const folder = resolveUserPath(args.folder ?? '.');
    if (flags.revoke) return this.revoke(folder, flags['dry-run']);
    if (flags.status) return this.showStatus(projectIn(folder));
    return this.trust(projectIn(folder), flags['dry-run']);
  }

  /** `shell/project.sh` and `shell/project.fish` read these lines. */
  private async answerHook(): Promise<void> {
    const { trustFile = '', environment, notice } = await answerFor('.', this.host);
    const { name = '', dir = '' } = environment ?? {};
    process.stdout.write(`${[trustFile, name, dir, oneLine(notice), 'end'].join('\n')}\n`);
  }

  private async showStatus(project: Project): Promise<void> {
    const state = await trustOf(project, this.host);
    const trusted = state === 'trusted';
    this.render({ dir: project.dir, trusted, state }, () => [
      `The project in ${oneLine(project.dir)} ${TRUST_IN_WORDS[state]}`,
    ]);
    if (!trusted) process.exitCode = 1;
  }

  /** Also for a project that has been deleted. */
  private revoke(folder: string, dryRun: boolean): void {
    const isKnown = isFile(trustFileOf(projectAt(folder)));
    const project = isKnown ? projectAt(folder) : projectIn(folder);
    if (!dryRun) revokeTrust(project);
    this.render({ dir: project.dir, trusted: false, state: 'untrusted' }, () => [
      `The project in ${oneLine(project.dir)} ${dryRun ? 'would not be' : 'is not'} trusted`,
    ]);
  }

  private async trust(project: Project, dryRun: boolean): Promise<void> {
    const committed = await committedFiles(project, this.host);
    if (committed.length > 0) {
      const names = committed.map((entry) => oneLine(entry.slice(entry.indexOf('\t') + 1)));
      this.reporter.warn(`the repository has files that activation may run: ${someOf(names)}`);
    }
    if (!dryRun) await trustProject(project, this.host);
    this.render({ dir: project.dir, trusted: true, state: 'trusted' }, () => [
      `The project in ${oneLine(project.dir)} ${dryRun ? 'would be' : 'is now'} trusted`,
      ...(isSynced(project) ? [] : ["It has no environment yet; 'tue sync' installs it."]),
    ]);
  }
}
