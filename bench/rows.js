// The rows after the first install. Each function runs inside a box, prepares it, and returns a list of comparisons:
//
//   work, baselineName  The labels of the two sides
//   ours, baseline      Functions that each take one sample
//   rounds              The number of samples. If it is more than 1, a round to warm up comes first
//   limit               The highest ratio of the two sides that passes, if there is a limit
//   unit                The unit of a sample; seconds by default
import fs from 'node:fs';
import path from 'node:path';
import { changed } from './changed.js';
import { writeFiles } from './files.js';
import { fleet } from './fleet.js';
import { graph } from './graph.js';
import { run, timed } from './measure.js';

const home = process.env.HOME;

function againstNode(work, ours, limit) {
  const baseline = timed(['node', '-e', '0']);
  return { work, ours, baselineName: 'node -e 0', baseline, rounds: 21, limit };
}

/** Times `code` inside bash, without the start of bash and without `setUp`. */
function timedInBash(setUp, code) {
  const script = `${setUp}\nstart=$EPOCHREALTIME\n${code} || exit\necho "$start $EPOCHREALTIME"`;
  return () => {
    const { stdout } = run(['bash', '--norc', '-c', script]);
    const lastLine = stdout.trim().split('\n').at(-1);
    const [start, end] = lastLine.split(' ').map(Number);
    return end - start;
  };
}

/** The baseline is the same command of the first release, which runs in a box of its own. */
function offline() {
  const ours = timed(['tue-get', 'update', '--offline']);
  const baselineName = 'the first release';
  return [{ work: 'update --offline', ours, baselineName, rounds: 61, limit: 0.65 }];
}

function start() {
  return ['list-installed', '--help'].map((word) => againstNode(word, timed(['tue-get', word]), 4));
}

function lint() {
  // The status 1 means that the linter has findings.
  const command = ['sh', '-c', 'tue targets lint --disable shellcheck; [ $? -le 1 ]'];
  return [againstNode('lint, 914 recipes', timed(command), 25)];
}

function status() {
  const ours = timed(['tue', 'ws', 'status']);
  const baseline = timed(['vcs', 'status', path.join(home, 'dev/repos')]);
  return [{ work: 'ws status', ours, baselineName: 'vcs status', baseline, rounds: 9, limit: 1 }];
}

/** The build tool does nothing, so all the time is the wrapper's. */
function make() {
  for (const tool of ['catkin', 'colcon']) {
    fs.cpSync('/bin/true', path.join(home, '.local/bin', tool));
  }
  writeFiles(home, { 'dev/system/.catkin_tools/profiles/default/config.yaml': '' });
  return [againstNode('tue-make, without the tool', timed(['tue-make']), 6)];
}

function shell() {
  run(['tue', 'bootstrap', '--yes']);
  const source = 'source ~/.tue/user/shell/hook.bash';
  const complete = '_tue_candidates tue-get install ros-; ((${#_tue_found[@]} > 100))';
  const entries = fs.readdirSync(path.join(home, 'dev/.env/targets'));
  const targets = entries.filter((name) => !name.startsWith('.'));
  return [
    againstNode('sourcing the hook', timedInBash('', `${source}; [[ $TUE_ENV == dev ]]`), 1),
    againstNode(`completing among ${targets.length}`, timedInBash(source, complete), 1),
  ];
}

function update({ compare }) {
  const ourSide = { work: 'update, nothing changed', ours: timed(['tue-get', 'update']) };
  const pull = timed(['vcs', 'pull', '-w', '16', path.join(home, 'dev/repos')]);
  const comparisons = [
    { ...ourSide, baselineName: 'vcs pull -w 16', baseline: pull, rounds: 5, limit: 0.7 },
  ];
  if (compare) {
    // One round only, since the original takes minutes.
    const baseline = timed([compare, 'update']);
    comparisons.push({
      ...ourSide,
      baselineName: 'the other tue-get',
      baseline,
      rounds: 1,
      limit: 1 / 50,
    });
  }
  return comparisons;
}

/**
 * In the order in which they run. `changed` comes before `make`, which replaces colcon.
 * `update` is last, because the program of `--compare` may change the environment.
 */
export const ROWS = { offline, start, lint, status, changed, make, shell, graph, fleet, update };

/** The rows that make their own environments, and need no installed tue-dev. */
export const SELF_CONTAINED_ROWS = ['changed', 'graph', 'fleet'];
