import { buildCommands, openBuild } from '../../build/build.js';
import { buildFlags, choiceFlags, MakeCommand, packageArgument } from '../../cli/make-command.js';
import { openEnvironment } from '../../environment/registry.js';
import { exists } from '../../host/files.js';

export default class Test extends MakeCommand {
  static override summary = "Run the workspace's tests";
  static override description =
    'A failing test gives status 1, and shows its output. A profile that has never been built is built first.';
  static override strict = false;
  static override args = packageArgument;
  static override flags = { ...buildFlags, ...choiceFlags };
  static override words = ['@packages'];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Test, this.split.own);
    const build = await openBuild(openEnvironment(flags.env), flags, this.reporter);
    const choice = await this.choiceOf(build, raw, flags);
    if (!exists(build.places.build))
      await this.runOrShow(
        build,
        buildCommands(build, { ...choice, upTo: true, args: [] }),
        flags['dry-run'],
        'the build failed',
      );
    await this.runOrShow(build, build.tool.test(build, choice), flags['dry-run'], 'a test failed');
  }
}
