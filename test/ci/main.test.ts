// The action ci/main. The runner, docker, npm and ssh-keyscan are stand-ins; git, bash and colcon are real.
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { slow } from '../support/cases.js';
import { hasThrowawayRoot, world, type World } from '../support/world.js';
import {
  checkOut,
  forkPullRequest,
  push,
  robotRepository,
  startedBy,
  withVariables,
} from './repository.js';
import { Runner, TOKEN } from './runner.js';

const NOETIC = 'ghcr.io/tue-robotics/tue-env-ros-noetic';
const ON_RUNNER = { image: '' };

async function job() {
  const w = await world({ distro: 'debian' });
  return { w, remote: robotRepository(w), runner: new Runner(w).withBuiltTool() };
}

/** Lets a script take the place of `tue ci`. A dry run still goes to the real one. */
function replaceTue(w: World, runner: Runner, script: string) {
  const node = `${runner.temp}/tue-tool/runtime/node`;
  fs.rmSync(node);
  w.write({ [node]: `#!/bin/bash\n[[ $2 == ci ]] || exec node "$@"\nshift 2\n${script}\n` });
}

slow.skipIf(!hasThrowawayRoot)(
  "tests the merge of a fork's pull request in the default image, with a stand-in for docker",
  async () => {
    const w = await world({ empty: true });
    const remote = robotRepository(w);
    const runner = new Runner(w);
    w.program('docker', `exec '${import.meta.dirname}/docker' "$@"`);
    w.write({
      '../images': `${NOETIC}:latest-amd64\n${NOETIC}:latest-arm64\n`,
      '../image-home/.tue/user/envs/ros': `${w.root}/image-home/ros\n`,
      '../image-home/.tue/user/config/default_env': 'ros\n',
      '../image-home/ros/.env/setup/user_setup.bash': 'export TUE_ENV_ROS_DISTRO=debian\n',
      '../image-home/ros/.env/targets/ros2/install.bash':
        'echo fresh > "$CCACHE_DIR/new"; echo "$GITHUB_TOKEN" > ~/token',
    });
    await w.ok('chown -R 1000:1000 ../image-home');
    const saved = [];
    runner.onUses = (action, { path }) => {
      if (action.includes('restore')) w.write({ [`${path}/ccache/old`]: '' });
      if (action.includes('save')) saved.push(...w.list(`${path}/ccache`));
    };

    const trigger = forkPullRequest(remote, { 'base/speed': 'fast' });
    const { passed, log } = await runner.use('main', trigger, { package: 'arm', junit: 'out' });
    expect(log).toContain(`Testing ${trigger.variables.GITHUB_SHA}: The merge`);
    expect(log).toMatch(/^::error file=arm\/package.xml.*stays_slow failed/m);
    expect(passed).toBe(false);
    expect(w.read('summary.md')).toContain('| arm | ❌ tests failed |');
    expect(w.list('workspace/out')).toEqual(['TEST-arm.xml']);
    expect(saved).toEqual(expect.arrayContaining(['new', 'old']));
    expect(w.read('../image-home/token')).toBe(`${TOKEN}\n`);

    const calls = w.calls();
    expect(calls.join('\n')).not.toContain(TOKEN);
    expect(calls.at(-1)).toBe('docker rm --force --volumes the-container');
    expect(w.list(runner.temp)).toEqual(['tue-tool']);
  },
);

it("tests on the runner what the change affects, whatever the job's own checkout holds", async () => {
  const { w, remote, runner } = await job();
  remote.commit({ 'base/speed': 'broken' });
  await checkOut(w, remote, push(remote));
  const fingerprint = "find workspace -printf '%p %T@\\n' | sort";
  const before = await w.ok(fingerprint);

  const trigger = forkPullRequest(remote, { 'base/speed': 'slow again' });
  const { passed, log } = await runner.use('main', trigger, ON_RUNNER);
  expect(log).toMatch(/^arm +passed +1 passed\nbase +passed +no tests\n(?!lidar)/m);
  expect(passed).toBe(true);
  expect(await w.ok(fingerprint)).toBe(before);
  expect(w.read('test-variables')).not.toContain('INPUT_');
});

it('passes inputs on as single arguments, and takes a folder or the repository as the package', async () => {
  const { w, remote, runner } = await job();
  replaceTue(w, runner, `printf '%s\\n' "$@" > ~/arguments`);
  const odd = `a b"; touch ~/ran; '$(touch ~/ran)' \`touch ~/ran\` *`;
  const debugging = withVariables(push(remote), { RUNNER_DEBUG: '1' });
  await runner.use('main', debugging, { ...ON_RUNNER, package: 'robot', 'default-branch': odd });
  expect(w.read('arguments')).toBe(
    `arm\nbase\nlidar\n--try-branch=${odd}\n--targets-url=\n--ros-distro=\n--debug\n--junit=\n`,
  );
  await runner.use('main', push(remote), { ...ON_RUNNER, package: 'sensors' });
  expect(w.read('arguments')).toMatch(/^lidar\n--try-branch=\n/);

  for (const name of ['--dry-run', '$(touch${IFS}~/ran)']) {
    const { passed, log } = await runner.use('main', push(remote), { ...ON_RUNNER, package: name });
    expect(log).toContain(`no package '${name}'. It has: arm, base, lidar.`);
    expect(passed).toBe(false);
  }
  const { log } = await runner.use('main', push(remote), { image: odd });
  expect(log).toContain('is not the name of an image');
  expect(w.has('ran')).toBe(false);
});

it('tests the pushed commit after its branch has moved on, with submodules and with the token', async () => {
  const { w, remote, runner } = await job();
  const vendor = w.remote('team/vendor', { file: 'from the submodule\n' });
  remote.git('submodule', '--quiet', 'add', vendor.url, 'vendor');
  remote.commit({ '.gitmodules': '[submodule "vendor"]\npath = vendor\nurl = ../vendor\n' });
  const trigger = push(remote);
  remote.commit({ 'base/speed': 'later' });
  for (const one of [remote, vendor]) one.git('update-server-info');

  const login = `Basic ${btoa(`x-access-token:${TOKEN}`)}`;
  const server = createServer(({ url, headers }, response) => {
    const file = `../remotes${url.replace(/\?.*/, '').replace(/^(\/team\/\w+)/, '$1/.git')}`;
    if (headers.authorization !== login) response.writeHead(401, { 'WWW-Authenticate': 'Basic' });
    else if (w.has(file)) response.write(fs.readFileSync(`${w.home}/${file}`));
    else response.writeHead(404);
    response.end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const GITHUB_SERVER_URL = `http://127.0.0.1:${server.address().port}`;

  await w.ok('git config --global credential.helper store');
  replaceTue(w, runner, 'cat vendor/file base/speed; ! grep -r "$GITHUB_TOKEN" .git');
  const onServer = withVariables(trigger, { GITHUB_SERVER_URL });
  const { passed, log } = await runner.use('main', onServer, ON_RUNNER);
  expect(log).toContain('from the submodule\nslow');
  expect(passed).toBe(true);
  expect(w.has('.git-credentials')).toBe(false);
});

it('fails rather than test another commit', async () => {
  const { remote, runner } = await job();
  const elsewhere = { workflow_run: { head_sha: '1'.repeat(40) } };
  for (const name of ['pull_request_target', 'issue_comment', 'workflow_run']) {
    const result = await runner.use('main', startedBy(name, push(remote), elsewhere), ON_RUNNER);
    expect(result).toMatchObject({ passed: false, log: expect.stringContaining('not the change') });
  }
  const lost = withVariables(push(remote), { GITHUB_SHA: '1'.repeat(40) });
  const result = await runner.use('main', lost, ON_RUNNER);
  expect(result).toMatchObject({ passed: false, log: expect.stringContaining('Cannot fetch') });
});

it("tries the image's tag for the branch first, and a given tag as it is, with a stand-in for docker", async () => {
  const { w, remote, runner } = await job();
  w.program('docker', 'exit 1');
  w.program('uname', 'echo x86_64');
  remote.branch('Fix/Arm', {});
  const pulled = async (inputs: Record<string, string>) => {
    expect((await runner.use('main', push(remote, 'Fix/Arm'), inputs)).passed).toBe(false);
    const pulls = w.calls().filter((call) => call.startsWith('docker pull'));
    return pulls.map((call) => call.split(' ').at(-1));
  };
  const tags = ['fix_arm-amd64', 'latest-amd64', 'latest'];
  expect(await pulled({})).toEqual(tags.map((tag) => `${NOETIC}:${tag}`));
  expect(await pulled({ image: 'ros:jazzy' })).toEqual(['ros:jazzy']);
});

it('asks for Node only on a runner without a fit one', async () => {
  const { w, remote, runner } = await job();
  replaceTue(w, runner, 'true');
  const used = [];
  runner.onUses = (action) => used.push(action.split('@')[0]);
  w.program('ldd', 'echo libc.so.6');
  await runner.use('main', push(remote), ON_RUNNER);
  expect(used).not.toContain('actions/setup-node');
  w.program('ldd', 'echo libnode.so.109');
  await runner.use('main', push(remote), ON_RUNNER);
  expect(used).toContain('actions/setup-node');
});

it("gives ssh the key beside the user's own, and removes it after a failure", async ({ skip }) => {
  skip(!fs.existsSync('/usr/bin/ssh-keygen'), 'the test of an SSH key needs openssh-client');
  const { w, remote, runner } = await job();
  await w.ok("ssh-keygen -q -t ed25519 -N '' -f key");
  w.write({ '.ssh/id_rsa': 'mine', '.ssh/ci_ssh_key': 'mine', '.ssh/known_hosts': 'old host' });
  const before = await w.ok('md5sum .ssh/*');
  w.program('ssh-keyscan', '[[ $1 == silent.test ]] || echo "$1 ssh-ed25519 AAAAscanned"');
  // With -G, ssh prints its settings and connects to nothing.
  replaceTue(w, runner, 'ssh -G -F /dev/null git.test; cat ../ssh/known_hosts; exit 1');
  const key = w.read('key').trim().replaceAll('\n', '\r\n');
  const hosts = 'a.test b.test\n# a comment\nc.test ssh-rsa AAAAgiven';
  const use = (inputs: object) => runner.use('main', push(remote), { ...ON_RUNNER, ...inputs });

  const { passed, log } = await use({ 'ssh-key': key, 'ssh-known-hosts': hosts });
  expect(passed).toBe(false);
  const dir = `${runner.temp}/tue-ci/ssh`;
  expect(log).toContain(`identityfile ${dir}/key\nidentityfile ${w.home}/.ssh/id_rsa\n`);
  expect(log).toContain(`globalknownhostsfile ${dir}/known_hosts`);
  expect(log).toMatch(/^old host\na.test .*\nb.test .*\nc.test ssh-rsa AAAAgiven$/m);
  expect(log).not.toContain(key.split('\r\n')[1]);
  expect(w.list(runner.temp)).toEqual(['tue-tool']);

  const silent = await use({ 'ssh-key': key, 'ssh-known-hosts': 'silent.test' });
  expect(silent.log).toContain('silent.test of ssh-known-hosts gave no SSH key');
  expect(w.list(runner.temp)).toEqual(['tue-tool']);
  expect((await use({ 'ssh-key': '"$(touch ~/ran)"' })).log).toContain('text of a private key');
  expect(w.has('ran')).toBe(false);
  expect(await w.ok('md5sum .ssh/*')).toBe(before);
});
