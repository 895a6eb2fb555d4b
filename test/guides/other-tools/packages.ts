import { manifest, named } from '../../support/recipes.js';
import type { Scenario } from './scenario.js';

export const packages: Scenario = {
  name: 'packages',
  folder: 'robot',
  async prepare(w) {
    w.write({
      'robot/arm_driver/package.xml': manifest('arm_driver', 'arm_msgs'),
      'robot/messages/package.xml': manifest('arm_msgs'),
    });
    await w.ok('cd robot; git init -q; git add .; git commit -qm "Add the arm"');
  },
  steps: [
    { run: 'tue pkg list', prints: /arm_msgs +1\.2\.3 +messages/ },
    { run: 'tue pkg order', prints: /^arm_msgs\narm_driver\n$/ },
    { run: 'tue pkg validate', prints: /2 packages/ },
    { run: 'tue pkg version', prints: /1\.2\.3/ },
    { run: 'tue pkg changelog', after: "grep 'Add the arm' messages/CHANGELOG.rst" },
    { run: 'tue pkg version --bump minor', after: 'grep 1.3.0 messages/package.xml' },
    { run: 'tue pkg changelog --release', after: "grep '^1.3.0 (' messages/CHANGELOG.rst" },
    {
      run: 'tue pkg new arm_tools --type catkin --depend roscpp',
      after: 'cd arm_tools; grep roscpp package.xml; grep catkin_package CMakeLists.txt',
    },
    {
      run: 'tue pkg new arm --metapackage --type catkin --depend arm_driver',
      after:
        "cd arm; grep '<exec_depend>arm_driver' package.xml; grep catkin_metapackage CMakeLists.txt",
    },
    {
      before: 'mkdir ~/new; cd ~/new',
      run: 'tue pkg new arm_driver',
      after: 'tue pkg validate; test -f arm_driver/CMakeLists.txt',
    },
  ],
};

const NO_TODO = `export default {
  name: 'no-todo',
  analyze: ({ files }) => ({
    annotations: files.map(({ path, lines }) => ({ file: path, line: lines[0].number, message: 'saw ' + lines[0].text })),
  }),
};`;

export const reviews: Scenario = {
  name: 'reviews',
  folder: '../remotes/team',
  async prepare(w) {
    const team = w.remote('team', { 'tools/install.yaml': named('system tmux') });
    team.branch('feature', { 'tools/install.yaml': `${named('system tmux', 'system htop')}` });
    w.write({ 'no-todo.mjs': NO_TODO });
  },
  steps: [
    { run: 'tue targets review --base main --head feature', prints: /tools[^]*htop/ },
    {
      before: "echo '# TODO' >> tools/install.yaml",
      run: 'tue targets review --base main --plugin ~/no-todo.mjs',
      prints: /install\.yaml:3.*saw # TODO/,
    },
    {
      run: 'tue targets review --base main --format json',
      after: 'for key in recommendation criteria findings; do grep \\"$key\\" $OUT; done',
    },
  ],
};
