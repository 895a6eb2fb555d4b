import { manifest } from '../../support/recipes.js';
import type { Scenario } from './scenario.js';

const inNewShell = (name: string) => `bash -ic 'echo $${name}' 2> /dev/null`;
const variableIs = (name: string, value: string) =>
  `test "$(tue run printenv ${name})" = "${value}"`;

export const environments: Scenario = {
  name: 'environments',
  async prepare(w) {
    w.write({
      'drivers_ws/install/setup.bash': 'export DRIVERS=loaded\n',
      'old_ws/src/mine/package.xml': manifest('mine'),
    });
  },
  steps: [
    { run: 'tue bootstrap --yes', after: `test $(${inNewShell('TUE_ENV')}) = dev` },
    {
      run: 'tue bootstrap --prompt --yes',
      after: "bash -i <<< true 2>&1 | grep -F '[dev jazzy'",
    },
    { run: 'tue env init robot ~/ros/robot', after: 'test -d ros/robot/.env' },
    {
      run: 'tue env init old ~/ros/old --ros-distro humble',
      after: 'test $(tue env config old get TUE_ENV_ROS_DISTRO) = humble',
    },
    { run: 'tue env list', prints: /^dev\nold\nrobot$/m },
    { run: 'tue env info', prints: /home\/dev/ },
    { run: 'tue env cd', after: 'test $PWD = ~/dev' },
    { run: 'tue env underlay add ~/drivers_ws', after: variableIs('DRIVERS', 'loaded') },
    { run: 'tue env config set ROS_DOMAIN_ID 7', after: variableIs('ROS_DOMAIN_ID', '7') },
    {
      before: 'test $DRIVERS = loaded',
      run: 'tue env switch robot',
      after: 'test $TUE_ENV = robot; test -z "$DRIVERS"; grep dev .tue/user/config/default_env',
    },
    {
      run: 'tue env switch robot --persistent',
      after: 'test $TUE_ENV = robot; grep robot .tue/user/config/default_env',
    },
    { before: 'cd old_ws', run: 'tue init', after: 'test -f tue.yaml' },
  ],
};

// The daemon has the real one's command line, and ends with its step's process namespace.
const ROS2 = `domain=\${ROS_DOMAIN_ID:-0}
case $2 in
  status) [[ -e ~/daemon-$domain ]] && echo 'The daemon is running' || echo 'The daemon is not running' ;;
  stop) kill $(< ~/daemon-$domain); rm ~/daemon-$domain ;;
  start)
    bash -c 'sleep 600; :' --name ros2-daemon --ros-domain-id $domain &> /dev/null &
    echo $! > ~/daemon-$domain
    until grep -qa ros-domain-id /proc/$!/cmdline; do sleep 0.01; done ;;
esac`;

export const network: Scenario = {
  name: 'the network, with a stand-in for ros2',
  async prepare(w) {
    w.program('ros2', ROS2);
  },
  steps: [
    {
      run: 'tue env net localhost',
      after: variableIs('ROS_AUTOMATIC_DISCOVERY_RANGE', 'LOCALHOST'),
    },
    {
      run: 'tue env net interface eth0',
      after: "tue run printenv CYCLONEDDS_URI | grep -E 'eth0|10.0.1.1'",
    },
    {
      run: 'tue env net master robot.local',
      after: `${variableIs('ROS_MASTER_URI', 'http://robot.local:11311')}; ${variableIs('ROS_IP', '10.0.1.1')}`,
    },
    {
      run: 'tue env net server robot.local --super-client',
      after: variableIs('ROS_SUPER_CLIENT', 'TRUE'),
    },
    {
      before: 'ros2 daemon start',
      run: 'tue env net domain 7',
      prints: /restarted the ROS 2 daemon/,
      after: `${variableIs('ROS_DOMAIN_ID', '7')}; test ! -e daemon-0; rm daemon-7`,
    },
    { run: 'tue env net save turtle', after: "tue env net | grep 'Preset turtle'" },
    { run: 'tue env net reset', after: variableIs('ROS_DOMAIN_ID', '') },
    { run: 'tue env net use turtle', after: variableIs('ROS_DOMAIN_ID', '7') },
  ],
};
