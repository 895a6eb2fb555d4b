import { manifest, named, rosGit } from './recipes.js';
import type { World } from './world.js';

/** Writes `one.lock` and `two.lock`, which differ in the commit of one package. */
export async function twoLocks(w: World) {
  const repo = w.remote('a', { 'package.xml': manifest('a') });
  const targets = w.remote('targets', {
    'top/install.yaml': named('target ros-a'),
    'ros-a/install.yaml': rosGit(repo.url),
    'ros2/install.yaml': '',
  });
  await w.ok(`tue-env init-targets ${targets.url}; tue-get install top; tue-get lock -o one.lock`);
  const commits = [repo.head(), repo.commit({ README: 'newer' })];
  w.write({ 'two.lock': w.read('one.lock').replace(commits[0], commits[1]) });
  return commits;
}

/** Runs `tue deploy fleet` on the inventory `hosts.ini`, and gives each host's result and status. */
export async function fleet(w: World, flags: string) {
  const { status, stdout, all } = await w.sh(
    `tue deploy fleet --json --inventory hosts.ini --remote-env robot ${flags}`,
  );
  const { hosts } = JSON.parse(stdout);
  if (!hosts) throw new Error(all);
  const statuses = Object.fromEntries(Object.keys(hosts).map((name) => [name, hosts[name].status]));
  return { hosts, all, outcome: { status, ...statuses } };
}
