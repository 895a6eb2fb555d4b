// The first install of tue-dev, and its baseline. These functions run inside a box.
import path from 'node:path';
import { run } from './measure.js';

const home = process.env.HOME;

/** The corpus's sandbox names its targets repository in a variable. */
export function createEnvironment({ targetsUrl = process.env.SANDBOX_TARGETS_URL }) {
  run(['tue-env', 'init', 'dev', path.join(home, 'dev'), `--targets-url=${targetsUrl}`]);
  run(['tue-env', 'set-default', 'dev']);
  run(['tue-env', 'config', 'dev', 'set', 'TUE_ENV_ROS_DISTRO', 'noetic']);
  run(['tue-env', 'config', 'dev', 'set', 'TUE_ENV_ROS_VERSION', '1']);
}

function originOf(clone) {
  return run(['git', '-C', clone, 'config', 'remote.origin.url']).stdout.trim();
}

/** Returns the seconds, and what was installed. */
export function firstInstall() {
  const { seconds, stdout } = run(['tue-get', 'install', 'tue-dev', '--json']);
  const { changes } = JSON.parse(stdout);
  const namesOf = (kind) =>
    changes.filter((change) => change.kind === kind).map(({ name }) => name);
  const urls = namesOf('checkout').map(originOf);
  return { seconds, installed: { urls, system: namesOf('system'), pip: namesOf('pip') } };
}

/** The seconds that each of git, apt and pip needs by themselves for what `firstInstall` installed. */
export function installFloor({ urls, system, pip }) {
  const clones = urls.map((url, index) => `${url}\0${home}/floor/${index}\0`).join('');
  const python = path.join(home, 'dev/.env/venv/bin/python');
  const seconds = (command, options) => run(command, options).seconds;
  return {
    git: seconds(['xargs', '-0', '-n2', '-P16', 'git', 'clone', '--quiet', '--'], {
      input: clones,
    }),
    apt: seconds(['apt-get', 'update']) + seconds(['apt-get', 'install', '--yes', '--', ...system]),
    pip: seconds([python, '-m', 'pip', 'install', ...pip.flatMap((name) => name.split(' '))]),
  };
}

export function totalSeconds({ git, apt, pip }) {
  return git + apt + pip;
}
