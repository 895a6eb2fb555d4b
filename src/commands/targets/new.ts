import { Args, Flags, type Interfaces } from '@oclif/core';
import type { NewFiles } from '../../features/targets/authoring/new-files.js';
import { newFromGit } from '../../features/targets/authoring/new-from-git.js';
import { newRepository } from '../../features/targets/authoring/new-repository.js';
import { newTarget } from '../../features/targets/authoring/new-target.js';
import { TueError } from '../../base/error.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, jsonFlag } from '../../cli/flags.js';
import { resolveUserPath, shortPath } from '../../host/paths.js';
import { Host } from '../../host/process.js';

const KINDS = ['repository', 'target', 'from'];
const ENTRY_FLAGS = ['target', 'system', 'pip'] as const;
/** The kinds that each flag is for. */
const APPLIES = {
  dir: ['target', 'from'],
  ref: ['from'],
  target: ['target'],
  system: ['target'],
  pip: ['target'],
};

function entryFlag(what: string): Interfaces.OptionFlag<string[] | undefined> {
  const summary = `With 'target': ${what} that it needs; may be repeated`;
  return Flags.string({ summary, helpValue: 'NAME', multiple: true, multipleNonGreedy: true });
}

export default class New extends TueCommand {
  static override summary =
    'Make a targets repository, a target, or a target for each ROS package at a git URL';
  static override examples = [
    'tue targets new repository team-targets',
    'tue targets new target team-tools --system tmux --pip rich --target git',
    'tue targets new from https://example.org/team/robot.git --ref jazzy',
  ];
  static override args = {
    kind: Args.string({ description: 'What to make', options: KINDS, required: true }),
    what: Args.string({
      description: "The repository's folder, the target's name, or the git URL",
      required: true,
    }),
  };
  static override flags = {
    ...dryRunFlag,
    ...jsonFlag,
    dir: Flags.string({
      summary: 'The targets repository to write in; otherwise this folder',
      helpValue: 'DIR',
    }),
    ref: Flags.string({
      summary: "With 'from': the branch, tag or commit, which the recipes name too",
      helpValue: 'REF',
    }),
    target: entryFlag('another target'),
    system: entryFlag('an apt package'),
    pip: entryFlag('a Python package'),
  };
  static override words = KINDS;

  async run(): Promise<void> {
    const { flags, args } = await this.parse(New);
    const stray = Object.entries(APPLIES).find(
      ([flag, kinds]) => flag in flags && !kinds.includes(args.kind),
    );
    if (stray) throw new TueError('usage', `--${stray[0]} does not go with 'new ${args.kind}'`);
    const [dir, dryRun, host] = [
      resolveUserPath(flags.dir ?? '.'),
      flags['dry-run'],
      new Host(this.reporter),
    ];
    const needs = ENTRY_FLAGS.flatMap((type) =>
      (flags[type] ?? []).map((name) => ({ type, name })),
    );
    this.begin({ changing: false });
    let result: NewFiles;
    if (args.kind === 'repository')
      result = await newRepository(resolveUserPath(args.what), host, dryRun);
    else if (args.kind === 'target') result = newTarget(dir, args.what, needs, dryRun);
    else result = await newFromGit(dir, { url: args.what, version: flags.ref }, host, dryRun);
    this.render(result, () => [
      ...result.created.map(
        (file) => `${dryRun ? 'Would create' : 'Created'} ${shortPath(file, process.cwd())}`,
      ),
      ...result.kept.map((file) => `Kept ${shortPath(file, process.cwd())}, which exists`),
    ]);
  }
}
