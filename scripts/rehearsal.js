// Runs the daily commands on a tiny environment in a temporary home, to learn which code they call.
// The commands see none of the user's variables, need no network, and install no package.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const TUE = fileURLToPath(new URL('save-called-code.js', import.meta.url));

const COMMANDS = [
  'get install ros-arm',
  'get update --offline',
  'get install tools --dry-run --offline',
  'get list-installed',
  'get --help',
];

function filesIn(home) {
  return {
    '.gitconfig': '[user]\nname = Build\nemail = build@example.org\n',
    '.tue/user/envs/dev': `${home}/dev\n`,
    '.tue/user/config/default_env': 'dev\n',
    'dev/.env/setup/user_setup.bash': 'export TUE_ENV_ROS_DISTRO=jazzy\n',
    'dev/.env/targets/ros2/install.yaml': '',
    'dev/.env/targets/ros-arm/install.yaml': `- type: ros\n  source: { type: git, url: ../../../../arm }\n`,
    'dev/.env/targets/tools/install.yaml': '- { type: system, name: dpkg }\n',
    'arm/package.xml': '<package format="3"><name>arm</name><depend>ros2</depend></package>\n',
  };
}

function rehearseIn(home) {
  for (const [name, text] of Object.entries(filesIn(home))) {
    fs.mkdirSync(path.dirname(path.join(home, name)), { recursive: true });
    fs.writeFileSync(path.join(home, name), text);
  }
  const options = { cwd: home, env: { HOME: home, PATH: process.env.PATH }, stdio: 'pipe' };
  // On a machine without git, the rehearsal ends here. Otherwise `get install` would install git with apt.
  for (const words of ['init', 'add .', 'commit --message arm']) {
    execFileSync('git', ['-C', 'arm', ...words.split(' ')], options);
  }
  for (const words of COMMANDS) execFileSync(process.execPath, [TUE, ...words.split(' ')], options);
}

/** A failure only makes the programs start a little slower. */
export function rehearse() {
  const home = fs.mkdtempSync(path.join(tmpdir(), 'tue-build-'));
  try {
    rehearseIn(home);
  } catch (error) {
    console.error(`The code cache is not tuned to the daily commands: ${error.message}`);
  } finally {
    fs.rmSync(home, { recursive: true, force: true });
  }
}
