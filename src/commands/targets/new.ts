import { Args, Flags, type Interfaces } from '@oclif/core';
import type { NewFiles } from '../../features/targets/authoring/new-files.js';
import { planFromGit } from '../../features/targets/authoring/new-from-git.js';
import { planRepository } from '../../features/targets/authoring/new-repository.js';
import { planTarget } from '../../features/targets/authoring/new-target.js';
import { TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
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
    for (const [flag, kinds] of Object.entries(APPLIES)) {
      if (flag in flags && !kinds.includes(args.kind)) {
        throw new TueError('usage', `--${flag} does not go with 'new ${args.kind}'`);
      }
    }
    this.begin({ changing: false });
    const plan = await this.plan(args, flags);
    if (flags['dry-run']) return this.show('Would create', plan.outcome);

    await plan.apply();
    this.show('Created', plan.outcome);
  }

  private async plan(
    { kind, what }: Interfaces.InferredArgs<typeof New.args>,
    flags: Interfaces.InferredFlags<typeof New.flags>,
  ): Promise<Planned<NewFiles, void | Promise<void>>> {
    const dir = resolveUserPath(flags.dir ?? '.');
    const host = new Host(this.reporter);
    if (kind === 'repository') return planRepository(resolveUserPath(what), host);
    if (kind === 'from') return planFromGit(dir, { url: what, version: flags.ref }, host);
    const needs = ENTRY_FLAGS.flatMap((type) =>
      (flags[type] ?? []).map((name) => ({ type, name })),
    );
    return planTarget(dir, what, needs);
  }

  private show(verb: string, files: NewFiles): void {
    this.render(files, () => [
      ...files.created.map((file) => `${verb} ${shortPath(file, process.cwd())}`),
      ...files.kept.map((file) => `Kept ${shortPath(file, process.cwd())}, which exists`),
    ]);
  }
}
