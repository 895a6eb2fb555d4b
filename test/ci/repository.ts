// A package repository as a CI service holds it, and the triggers of its jobs.
import type { Remote } from '../support/remote.js';
import { quickPackage } from '../support/workspace.js';
import type { World } from '../support/world.js';
import type { Trigger } from './runner.js';

const SPEED_TEST = `enable_testing()
add_test(NAME stays_slow COMMAND sh \${CMAKE_SOURCE_DIR}/test.sh \${base_DIR}/speed)`;

/** `arm` needs `base`, and tests its speed. The package `lidar` is in a folder with another name. */
export function robotRepository(w: World) {
  return w.remote('team/robot', {
    ...quickPackage('base', [], 'install(FILES speed DESTINATION share/base)'),
    'base/speed': 'slow',
    ...quickPackage('arm', ['base'], SPEED_TEST),
    'arm/test.sh': 'env > ~/test-variables; grep slow "$1"',
    'sensors/laser/package.xml': quickPackage('lidar')['lidar/package.xml'],
    'sensors/laser/CMakeLists.txt': 'project(lidar NONE)\ninstall(CODE "")\n',
  });
}

export function push(remote: Remote, branch = 'main', commits: string[] = []): Trigger {
  const variables = {
    GITHUB_EVENT_NAME: 'push',
    GITHUB_BASE_REF: '',
    GITHUB_REF: `refs/heads/${branch}`,
    GITHUB_REF_NAME: branch,
    GITHUB_SHA: remote.git('rev-parse', branch),
  };
  return { variables, event: { commits: commits.map((id) => ({ id })) } };
}

/** The fork's branch is named `main` too. As on GitHub, only `refs/pull/7/` leads to its commits. */
export function forkPullRequest(remote: Remote, files: Record<string, string>): Trigger {
  const head = remote.branch('fork', files);
  const base = remote.commit({ 'sensors/laser/later': head });
  remote.git('checkout', '--quiet', '--detach');
  remote.git('merge', '--quiet', '--no-ff', '--message=The merge', head);
  remote.git('update-ref', 'refs/pull/7/merge', 'HEAD');
  remote.git('checkout', '--quiet', 'main');
  remote.git('branch', '--quiet', '-D', 'fork');
  const variables = {
    GITHUB_EVENT_NAME: 'pull_request',
    GITHUB_BASE_REF: 'main',
    GITHUB_HEAD_REF: 'main',
    GITHUB_REF: 'refs/pull/7/merge',
    GITHUB_REF_NAME: '7/merge',
    GITHUB_SHA: remote.git('rev-parse', 'refs/pull/7/merge'),
  };
  return { variables, event: { pull_request: { base: { sha: base }, head: { sha: head } } } };
}

export function startedBy(name: string, { variables, event }: Trigger, more = {}): Trigger {
  return { variables: { ...variables, GITHUB_EVENT_NAME: name }, event: { ...event, ...more } };
}

export function withVariables({ variables, event }: Trigger, more: object): Trigger {
  return { variables: { ...variables, ...more }, event };
}

/** What actions/checkout does. */
export function checkOut(w: World, remote: Remote, { variables }: Trigger, depth = 300) {
  return w.ok(`rm -rf workspace; git init --quiet workspace; cd workspace
    git fetch --quiet --depth=${depth} ${remote.url} ${variables.GITHUB_SHA} main:refs/remotes/origin/main
    git checkout --quiet ${variables.GITHUB_SHA}`);
}
