import { expect, it } from 'vitest';
import { slow } from '../../support/cases.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

// A file for each domain stands for the daemon's port. The daemon has the real one's command line.
const ROS2 = `domain=\${ROS_DOMAIN_ID:-0}; port=$HOME/port-$domain
case $2 in
  status) [[ -e $port ]] && echo 'The daemon is running' || echo 'The daemon is not running' ;;
  stop) [[ ! -e ~/stuck ]] || { echo 'Timed out' >&2; exit 1; }; kill $(< ~/pid-$domain); rm $port ;;
  start)
    [[ ! -e $port && ! -e ~/crash ]] || exit 0
    form=(-c 'read -t 60 <> ~/fifo; :' --name ros2-daemon); [[ ! $FOXY ]] || form=(~/_ros2_daemon)
    $AS bash "\${form[@]}" --ros-domain-id $domain &> /dev/null &
    echo $! > ~/pid-$domain; echo "$TUE_ENV_NET" > $port
    until [[ $(tr '\\0' ' ' < /proc/$!/cmdline) == bash*--ros-domain-id* ]]; do sleep 0.01; done ;;
esac`;

/** The script has processes and a network of its own, so it sees no other daemon and leaves none behind. */
async function run(script: string) {
  const w = await world();
  w.program('ros2', ROS2);
  w.write({ _ros2_daemon: 'read -t 60 <> ~/fifo; :' });
  const said = await w.says('unshare --net --pid --fork --mount-proc bash -ec "$SCRIPT"', {
    SCRIPT: `mkfifo -m 666 fifo; export TUE_ENV=dev\n${script}`,
  });
  const ports = w.list('.').filter((name) => name.startsWith('port-'));
  return {
    said,
    verbs: w
      .calls()
      .map((call) => call.split(' ')[2])
      .join(' '),
    daemons: Object.fromEntries(ports.map((name) => [name.slice(5), w.read(name).trim()])),
  };
}

const rootIt = it.skipIf(!hasThrowawayRoot);
const slowRootIt = slow.skipIf(!hasThrowawayRoot);

rootIt('moves a running stand-in daemon to the new domain, and starts none unasked', async () => {
  const { said, verbs, daemons } = await run(`tue env net localhost
    ros2 daemon start; ROS_DOMAIN_ID=9 ros2 daemon start
    tue env net domain 7; tue env net save robot`);
  expect(said).toContain('restarted the ROS 2 daemon, on domain 7');
  expect(verbs).toBe('start start stop start status');
  expect(daemons).toEqual({ 7: 'localhost+domain:7', 9: '' });
});

slowRootIt(
  'leaves the stand-in daemons of other users, environments and networks alone',
  async () => {
    const { said, verbs } = await run(`
    AS='setpriv --reuid=65534' ros2 daemon start
    ROS_DOMAIN_ID=1 AS='unshare --net' ros2 daemon start
    ROS_DOMAIN_ID=2 TUE_ENV=other ros2 daemon start
    tue env net domain 1; tue env net domain 2`);
    expect(verbs).toBe('start start start');
    expect(said).toContain('it was started outside this environment');
  },
);

for (const [before, warning] of [
  ['touch stuck', "'ros2 daemon stop' failed: Timed out"],
  ['touch crash', 'the new daemon ended at once'],
  ['touch port-7', 'a daemon of another user or environment has domain 7'],
]) {
  slowRootIt(`warns, with a stand-in daemon, that ${warning}`, async () => {
    const { said } = await run(`FOXY=1 ros2 daemon start; ${before}; tue env net domain 7`);
    expect(said).toContain(`the ROS 2 daemon was not restarted: ${warning}`);
    expect(said).toContain('now has: domain 7');
  });
}
