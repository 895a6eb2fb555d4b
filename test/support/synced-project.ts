import { onTestFinished, vi } from 'vitest';
import { projectAt, rememberProject } from '../../src/environment/project.js';
import { trustProject } from '../../src/environment/trust.js';
import { Host } from '../../src/host/process.js';
import { ConsoleReporter } from '../../src/ui/console-reporter.js';
import type { World } from './world.js';

/** Lets functions of this process use the world's `~/.tue`. */
export function hostIn(w: World) {
  vi.stubEnv('TUE_DIR', `${w.home}/.tue`);
  onTestFinished(() => void vi.unstubAllEnvs());
  return new Host(new ConsoleReporter(false), w.variables);
}

/** A project as a sync leaves it, with one target that has this setup file. */
export async function syncedProject(
  w: World,
  folder: string,
  setup: string,
  { trusted = true } = {},
) {
  const host = hostIn(w);
  w.write({
    [`${folder}/tue.yaml`]: 'targets: targets\ninstall: [top]\n',
    [`${folder}/src/deep/`]: '',
    [`${folder}/targets/top/setup`]: setup,
    [`${folder}/.tue/.env/setup/user_setup.bash`]: 'export TUE_ENV_ROS_DISTRO=humble\n',
    [`${folder}/.tue/.env/setup/target_setup.bash`]:
      'source "${TUE_ENV_DIR}"/../targets/top/setup\n',
  });
  const project = projectAt(`${w.home}/${folder}`);
  rememberProject(project);
  if (trusted) await trustProject(project, host);
  return project;
}
