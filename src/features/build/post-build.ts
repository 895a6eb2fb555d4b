import { TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import { checkSyntax } from '../../host/bash.js';
import { isFile, readBytes } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Variables } from '../../host/process.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import type { CrossBuild } from './cross/cross.js';
import type { Build, Choice } from './tool.js';

/** The outcome is the script's path. Applying the plan runs the script. */
export type PostBuildPlan = Planned<string, Promise<void>>;

/** With these, a build tool succeeds without a build. */
const ONLY_SHOWS = ['-h', '--help', '-n', '--dry-run', '--get-env'];

function refuseWithoutBuild({ profile }: Build, { args }: Choice): void {
  const flag = args.find((arg) => ONLY_SHOWS.includes(arg));
  const cause = profile.compile === false ? 'this profile' : flag;
  if (cause === undefined) return;
  throw new TueError('usage', `--post-build-script needs a build, and ${cause} builds nothing`);
}

function variablesOf({ places, tool }: Build, cross: CrossBuild | undefined): Variables {
  return {
    TUE_BUILD_DIR: places.build,
    TUE_INSTALL_DIR: places.install,
    TUE_DEVEL_DIR: tool.program === 'catkin' ? places.devel : undefined,
    TUE_ARCH: cross?.arch,
    TUE_SYSROOT: cross?.sysroot,
  };
}

/** Checks the script now, so that a slip does not show only after a long build. */
export async function planPostBuild(
  given: string,
  build: Build,
  choice: Choice,
  cross: CrossBuild | undefined,
): Promise<PostBuildPlan> {
  const { environment, host } = build;
  refuseWithoutBuild(build, choice);
  const file = resolveUserPath(given);
  const script = isFile(file) ? readBytes(file) : undefined;
  if (!script) throw new TueError('file', `there is no file ${JSON.stringify(given)}`);
  if (/^[^\n]*\r\n/.test(script.toString())) {
    throw new TueError('file', `${file} has Windows line ends, which bash cannot read`, {
      hint: 'Save it with Unix line ends.',
    });
  }
  await checkSyntax(host, script, file, 'file');
  return {
    outcome: file,
    async apply() {
      refuseSudoOnUserFolders([environment.dir]);
      const { status } = await host.attempt(['bash', '--norc', '-e', '--', file], {
        cwd: environment.workspaceDir,
        variables: variablesOf(build, cross),
        terminal: 'all',
      });
      if (status === 0) return;
      throw new TueError('command', `the post-build script ${file} failed with status ${status}`);
    },
  };
}
