// The work that runs inside a sandbox. Usage: inside.js TASK JSON. Prints the task's result as JSON.
import fs from 'node:fs';
import path from 'node:path';
import { writeFiles } from './files.js';
import { fleet } from './fleet.js';
import { writeGraph } from './graph.js';
import { inTurns, run, timed } from './measure.js';

const { HOME: home, SANDBOX_TARGETS_URL, SANDBOX_ROS_DISTRO, SANDBOX_ROS_VERSION } = process.env;
const update = timed(['tue-get', 'update']);
const bareNode = timed(['node', '-e', '0']);

function againstNode(work, ours, limit) {
  return { work, against: 'node -e 0', limit, ...inTurns(21, ours, bareNode) };
}

/** The time of some bash, without that of starting the shell. */
function inBash(before, code) {
  const script = `${before}\nstart=$EPOCHREALTIME\n${code} || exit\necho "$start $EPOCHREALTIME"`;
  return () => {
    const [start, end] = run(['bash', '--norc', '-c', script])
      .stdout.trim()
      .split('\n')
      .at(-1)
      .split(' ');
    return end - start;
  };
}

function graphOf(size) {
  const [name, targets] = [`graph${size}`, path.join(home, `targets${size}`)];
  const deepest = writeGraph(targets, size);
  run([
    'tue-env',
    'init',
    name,
    path.join(home, name),
    `--targets-url=${targets}`,
    '--create-virtualenv=false',
  ]);
  run(['tue-get', 'install', 't0', '--env', name]);
  const command = (...words) => ['tue-get', ...words, '--env', name];
  return {
    plan: command('install', 't0', '--dry-run'),
    dep: command('dep', 't0'),
    why: command('why', deepest),
  };
}

function megabytesOf(command) {
  const script =
    'import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True); print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)';
  return run(['python3', '-c', script, ...command]).stdout / 1024;
}

const TASKS = {
  prepare() {
    run(['tue-env', 'init', 'dev', path.join(home, 'dev'), `--targets-url=${SANDBOX_TARGETS_URL}`]);
    run(['tue-env', 'set-default', 'dev']);
    run(['tue-env', 'config', 'dev', 'set', 'TUE_ENV_ROS_DISTRO', SANDBOX_ROS_DISTRO]);
    run(['tue-env', 'config', 'dev', 'set', 'TUE_ENV_ROS_VERSION', SANDBOX_ROS_VERSION]);
    return {};
  },

  install() {
    const { seconds, stdout } = run(['tue-get', 'install', 'tue-dev', '--json']);
    const named = (kind) =>
      JSON.parse(stdout).changes.flatMap((change) => (change.kind === kind ? change.name : []));
    const urls = named('checkout').map((dir) =>
      run(['git', '-C', dir, 'config', 'remote.origin.url']).stdout.trim(),
    );
    return { seconds, urls, system: named('system'), pip: named('pip') };
  },

  /** The least that the real tools need for what an install brought. */
  floor({ urls, system, pip }) {
    const input = urls.map((url, index) => `${url}\0${home}/floor/${index}\0`).join('');
    return (
      run(['xargs', '-0', '-n2', '-P16', 'git', 'clone', '--quiet', '--'], { input }).seconds +
      run(['apt-get', 'update']).seconds +
      run(['apt-get', 'install', '--yes', '--', ...system]).seconds +
      run([
        path.join(home, 'dev/.env/venv/bin/python'),
        '-m',
        'pip',
        'install',
        ...pip.flatMap((one) => one.split(' ')),
      ]).seconds
    );
  },

  update({ compare }) {
    const pull = timed(['vcs', 'pull', '-w', '16', path.join(home, 'dev/repos')]);
    const rows = [
      {
        work: 'update, nothing changed',
        against: 'vcs pull -w 16',
        limit: 1,
        ...inTurns(5, update, pull),
      },
    ];
    if (!compare) return rows;
    // Once only, since the original takes minutes.
    const samples = { ours: [update()], theirs: [run([compare, 'update']).seconds] };
    return [
      ...rows,
      { work: 'update, nothing changed', against: 'the other tue-get', limit: 1 / 50, ...samples },
    ];
  },

  offline: () => [againstNode('update --offline', timed(['tue-get', 'update', '--offline']), 12)],

  start: () =>
    ['list-installed', '--help'].map((word) => againstNode(word, timed(['tue-get', word]), 4)),

  lint: () => [
    againstNode(
      'lint, 914 recipes',
      timed(['sh', '-c', 'tue targets lint --disable shellcheck; [ $? -le 1 ]']),
      25,
    ),
  ],

  status() {
    const samples = inTurns(
      9,
      timed(['tue', 'ws', 'status']),
      timed(['vcs', 'status', path.join(home, 'dev/repos')]),
    );
    return [{ work: 'ws status', against: 'vcs status', limit: 1, ...samples }];
  },

  /** With a build tool that does nothing, all the time is the wrapper's. */
  make() {
    for (const tool of ['catkin', 'colcon'])
      fs.cpSync('/bin/true', path.join(home, '.local/bin', tool));
    writeFiles(home, { 'dev/system/.catkin_tools/profiles/default/config.yaml': '' });
    return [againstNode('tue-make, without the tool', timed(['tue-make']), 6)];
  },

  shell() {
    run(['tue', 'bootstrap', '--yes']);
    const source = 'source ~/.tue/user/shell/hook.bash';
    const targets = fs
      .readdirSync(path.join(home, 'dev/.env/targets'))
      .filter((name) => !name.startsWith('.'));
    const complete = '_tue_candidates tue-get install ros-; ((${#_tue_found[@]} > 100))';
    return [
      againstNode('sourcing the hook', inBash('', `${source}; [[ $TUE_ENV == dev ]]`), 1),
      againstNode(`completing among ${targets.length}`, inBash(source, complete), 1),
    ];
  },

  graph() {
    const [large, small] = [graphOf(10_000), graphOf(1000)];
    return Object.entries(large).flatMap(([name, command]) => {
      const work = `${name}, 10,000 targets`;
      return [
        {
          work,
          against: '1,000 targets',
          limit: 12,
          ...inTurns(3, timed(command), timed(small[name])),
        },
        {
          work,
          against: 'the memory allowed',
          limit: 1,
          unit: 'MB',
          ours: [megabytesOf(command)],
          theirs: [300],
        },
      ];
    });
  },

  fleet,
};

const [task, given] = process.argv.slice(2);
console.log(JSON.stringify(TASKS[task](JSON.parse(given))));
