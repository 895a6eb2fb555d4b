import path from 'node:path';
import { Flags, type Interfaces } from '@oclif/core';
import { plural, someOf } from '../../base/text.js';
import { buildCommands, openBuild, runCommands } from '../../features/build/build.js';
import { readOverlay } from '../../features/build/overlay-file.js';
import { packagesOf } from '../../features/build/packages.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, envFlag, jsonFlag } from '../../cli/flags.js';
import { openEnvironment } from '../../environment/registry.js';
import { refreshShell } from '../../host/calling-shell.js';
import { OVERLAY_VERSION, type Overlay } from '../../schema/overlay.js';
import { table } from '../../ui/table.js';
import { chooseOverlay, planOverlay } from '../../features/workspace/overlay.js';

function patterns(summary: string): Interfaces.OptionFlag<string[] | undefined> {
  return Flags.string({
    summary,
    helpValue: 'PATTERN',
    multiple: true,
    multipleNonGreedy: true,
    dependsOn: ['base'],
  });
}

function describe(overlay: Overlay | undefined): string[] {
  if (!overlay) return ['There is no overlay: tue-make builds the whole workspace.'];
  return [
    `The overlay on ${overlay.base} holds ${plural(overlay.packages.length, 'package')}`,
    ...table(overlay.packages.map(({ name, why }) => [`  ${name}`, why])),
  ];
}

export default class OverlayCommand extends TueCommand {
  static override summary =
    'Build only the packages that differ from a branch, on top of binaries or an underlay';
  static override description =
    'tue-make keeps to that set until --off. Without flags, this shows the set and why each package is in.';
  static override examples = ['tue ws overlay --base main --downstream'];
  static override flags = {
    ...envFlag,
    ...dryRunFlag,
    ...jsonFlag,
    base: Flags.string({
      summary: 'The branch that the binaries or the underlay were built from',
      helpValue: 'BRANCH',
    }),
    upstream: Flags.boolean({
      summary: 'Also what the changed packages depend on',
      dependsOn: ['base'],
    }),
    downstream: Flags.boolean({
      summary: 'Also what depends on the changed packages',
      dependsOn: ['base'],
    }),
    include: patterns('Of those, only these'),
    exclude: patterns('Of those, not these'),
    add: patterns('These too'),
    missing: Flags.boolean({
      summary: 'Also the dependencies that no underlay or binary provides',
      dependsOn: ['base'],
    }),
    'no-build': Flags.boolean({ summary: 'Only choose the set' }),
    off: Flags.boolean({ summary: 'Return to the whole workspace', exclusive: ['base'] }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(OverlayCommand);
    const { base, include = [], exclude = [], add = [], 'dry-run': dryRun } = flags;
    const environment = openEnvironment(flags.env);
    if (base === undefined && !flags.off) {
      const current = readOverlay(environment);
      return this.render(current ?? {}, () => describe(current));
    }

    this.begin({ changing: false });
    const build = await openBuild(environment, {}, this.reporter);
    const packages = packagesOf(build);
    let overlay: Overlay | undefined;
    if (base !== undefined) {
      const request = { ...flags, base, include, exclude, add };
      const chosen = await chooseOverlay(packages, request, build.host);
      const members = [...chosen].map(([name, why]) => ({
        name,
        dir: path.relative(build.places.sources, packages.dirs.get(name) ?? ''),
        why,
      }));
      overlay = { version: OVERLAY_VERSION, base, packages: members };
    }
    const plan = planOverlay(build, packages, overlay);
    const report = (verb: string): void => {
      const cleaned = plan.outcome;
      const lines = describe(overlay);
      if (cleaned.length > 0) lines.push(`${verb}, as outdated: ${someOf(cleaned, 20)}`);
      this.render({ ...overlay, cleaned }, () => lines);
    };
    if (dryRun) return report('Would clean');
    plan.apply();
    report('Cleaned');
    refreshShell(environment);
    if (!overlay || overlay.packages.length === 0 || flags['no-build']) return;
    const narrowed = await openBuild(environment, {}, this.reporter);
    await runCommands(
      narrowed,
      buildCommands(narrowed, { packages: [], upTo: false, args: [] }),
      'the build failed',
      {
        terminal: flags.json ? 'messages' : 'all',
      },
    );
  }
}
