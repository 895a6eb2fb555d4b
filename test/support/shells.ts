import { shellQuote } from '../../src/base/text.js';
import { world } from './world.js';

export const SHELLS = ['bash', 'zsh'];

/** A command that runs a script in a shell that has loaded the hook. */
export function hooked(shell: string, script: string) {
  return `${shell} -c ${shellQuote(`eval "$(tue shell-init ${shell})"\n${script}`)}`;
}

/** The environments `a` and `b`, each with one installed target that has this setup file. There is no default. */
export async function twoEnvironments(setupOfA: string, setupOfB = '') {
  const w = await world({ empty: true });
  for (const [name, setup] of [
    ['a', setupOfA],
    ['b', setupOfB],
  ]) {
    w.write({
      [`.tue/user/envs/${name}`]: `${w.home}/env ${name}\n`,
      [`env ${name}/.env/setup/user_setup.bash`]: `export TUE_ENV_ROS_DISTRO=${name === 'a' ? 'noetic' : 'jazzy'}\n`,
      // As tue-env 1.42 writes it.
      [`env ${name}/.env/setup/target_setup.bash`]:
        'source ${TUE_ENV_DIR}/.env/targets/top/setup\nsource ${TUE_ENV_DIR}/.env/targets/last/setup\n',
      [`env ${name}/.env/targets/top/setup`]: setup,
      [`env ${name}/.env/targets/last/setup`]: `export LAST=${name}\n`,
    });
  }
  return w;
}
