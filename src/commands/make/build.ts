import { Flags } from '@oclif/core';
import { plural } from '../../base/text.js';
import { buildCommands, openBuild } from '../../features/build/build.js';
import type { ChangedPlan } from '../../features/build/changed/changed.js';
import type { CrossBuild } from '../../features/build/cross/cross.js';
import type { PostBuildPlan } from '../../features/build/post-build.js';
import type { Build as OpenBuild, Choice } from '../../features/build/tool.js';
import { crossFlags, crossPlanOf } from '../../cli/cross-flags.js';
import {
  buildFlags,
  choiceFlags,
  jobsFlag,
  MakeCommand,
  packageArgument,
} from '../../cli/make-command.js';
import { openEnvironment } from '../../environment/registry.js';
import { refreshShell } from '../../host/calling-shell.js';

const SETTING = 'TUE_ENV_MAKE_CHANGED';

function linesOf({ reasons, total }: ChangedPlan, verb: string): string[] {
  const all = plural(total, 'package');
  if (reasons.size === 0) return [`Nothing has changed in ${all}`];
  const width = Math.max(...[...reasons.keys()].map((name) => name.length));
  const rows = [...reasons].map(([name, reason]) => `  ${name.padEnd(width)}  ${reason}`);
  return [`${verb} ${reasons.size} of ${all}`, ...rows];
}

async function postBuildPlanOf(
  file: string | undefined,
  build: OpenBuild,
  choice: Choice,
  cross: CrossBuild | undefined,
): Promise<PostBuildPlan | undefined> {
  if (file === undefined) return undefined;
  const { planPostBuild } = await import('../../features/build/post-build.js');
  return planPostBuild(file, build, choice, cross);
}

export default class Build extends MakeCommand {
  static override summary = 'Build the workspace, from any folder';
  static override description =
    'With catkin tools for ROS 1, and colcon for ROS 2. Other flags, and all after them, go to that tool.';
  static override usage = 'make [PACKAGE...] [FLAG...]';
  static override examples = [
    'tue-make --this',
    'tue-make --changed',
    'tue-make --up-to arm_driver --profile debug',
    'tue-make --profile raspberry-pi-4 --sysroot /mnt/board',
  ];
  static override strict = false;
  static override args = packageArgument;
  static override flags = {
    ...buildFlags,
    ...choiceFlags,
    changed: Flags.boolean({
      summary: 'Only packages that changed since their last build, and their dependants',
      exclusive: ['no-changed'],
    }),
    'no-changed': Flags.boolean({ summary: `Unchanged packages too, despite ${SETTING}=true` }),
    ...jobsFlag,
    ...crossFlags,
    'post-build-script': Flags.string({
      summary: 'A bash script to run in the workspace after a successful build',
      helpValue: 'FILE',
    }),
  };
  static override isDefault = true;
  static override words = ['@packages'];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Build, this.split.own);
    const native = await openBuild(
      openEnvironment(flags.env),
      { ...flags, canCross: true },
      this.reporter,
    );
    const choice = await this.choiceOf(native, raw, flags);
    if (flags.arch ?? native.profile.arch) this.begin({ changing: false });
    const cross = await crossPlanOf(native, flags);
    const build = cross?.outcome.build ?? native;
    const script = await postBuildPlanOf(flags['post-build-script'], build, choice, cross?.outcome);
    const compiles = build.profile.compile !== false;
    const isDefault = build.host.variables[SETTING] === 'true' && !flags['no-changed'];
    const onlyChanged = flags.changed || isDefault;
    if (flags['dry-run']) {
      if (cross) this.showMissingSysroot(cross.outcome);
      if (compiles) await this.preview(build, choice, onlyChanged);
      this.showReports(await this.reportPlanOf(build, 'reports', choice));
      if (script) this.print([`# Would run the post-build script: ${script.outcome}`]);
      return;
    }

    await cross?.apply();
    if (compiles) await this.compile(build, choice, onlyChanged);
    else this.begin({ changing: false });
    const reports = await this.reportPlanOf(build, 'reports', choice);
    if (reports) this.failWith(await reports.apply());
    await script?.apply();
  }

  private async preview(build: OpenBuild, choice: Choice, onlyChanged: boolean): Promise<void> {
    const plan = onlyChanged ? await this.changedPlanOf(build, choice) : undefined;
    if (plan) this.print(linesOf(plan, 'Would build').map((line) => `# ${line}`));
    this.showCommands(build, plan?.commands ?? buildCommands(build, choice));
  }

  private async compile(build: OpenBuild, choice: Choice, onlyChanged: boolean): Promise<void> {
    const plan = onlyChanged ? await this.changedPlanOf(build, choice) : undefined;
    if (plan) {
      this.begin({ changing: false });
      this.print(linesOf(plan, 'Building'));
      if (plan.reasons.size > 0) await plan.apply(this.split.others);
    } else {
      await this.runTool(build, buildCommands(build, choice), 'the build failed');
    }
    refreshShell(build.environment);
  }

  /** Undefined where no package can be left out. */
  private async changedPlanOf(build: OpenBuild, choice: Choice): Promise<ChangedPlan | undefined> {
    if (build.overlay?.length === 0) return undefined;
    const { planChanged } = await import('../../features/build/changed/changed.js');
    const plan = await planChanged(build, choice);
    if (!('doubt' in plan)) return plan;
    this.reporter.info(`--changed leaves out no package, because ${plan.doubt}`);
    return undefined;
  }
}
