import path from 'node:path';
import { shellQuote } from '../../../base/text.js';
import { exists, writeAtomically } from '../../../host/files.js';

/**
 * colcon's own `setup.*` load the prefixes that the build saw, which are this machine's. These load ROS and the
 * package, and nothing else. catkin's look for their underlays when they run, so they can stay.
 */
export function writeSetupFiles(tree: string, prefix: string, distro: string): void {
  if (!exists(path.join(tree, '.colcon_install_layout'))) return;
  for (const shell of ['sh', 'bash', 'zsh'].filter((one) =>
    exists(path.join(tree, `setup.${one}`)),
  )) {
    const ros = shellQuote(`/opt/ros/${distro}/setup.${shell}`);
    writeAtomically(
      path.join(tree, `setup.${shell}`),
      `if [ -f ${ros} ]; then . ${ros}; fi\n. ${prefix}/local_setup.${shell}\n`,
    );
  }
}
