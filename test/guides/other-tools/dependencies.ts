import { deb } from '../../support/packages.js';
import { manifest } from '../../support/recipes.js';
import type { World } from '../../support/world.js';
import type { Scenario } from './scenario.js';

const installed = (name: string) => `dpkg -s ${name} | grep 'ok installed'`;
const absent = (name: string) => `test -z "$(dpkg -s ${name} | grep 'ok installed')"`;

/** rosdep rules that give each key the package t-KEY. */
function rules(w: World, ...keys: string[]): string {
  for (const key of keys) deb(w, `t-${key}`);
  return keys.map((key) => `${key}: {debian: [t-${key}], ubuntu: [t-${key}-ubuntu]}\n`).join('');
}

/** An index where `arm_driver` needs `arm_msgs`, which needs the key `serial`. Both have a repository and a binary. */
function writeRosData(w: World): void {
  const repositories = {};
  for (const [name, needs] of [
    ['arm_driver', 'arm_msgs'],
    ['arm_msgs', 'serial'],
  ]) {
    const remote = w.remote(name, { 'package.xml': manifest(name, needs) });
    const tag = `release/jazzy/${name}/1.2.3-1`;
    remote.git('tag', tag);
    repositories[name] = {
      source: { type: 'git', url: remote.url, version: 'main' },
      release: {
        url: remote.url,
        version: '1.2.3-1',
        tags: { release: 'release/jazzy/{package}/{version}' },
      },
    };
    deb(w, `ros-jazzy-${name.replace('_', '-')}`);
  }
  w.write({
    'data/index.yaml':
      'type: index\nversion: 4\ndistributions: {jazzy: {distribution: [jazzy.yaml]}}',
    'data/jazzy.yaml': JSON.stringify({ type: 'distribution', version: 2, repositories }),
    'data/base.yaml': rules(w, 'serial', 'tester', 'writer', 'skipped', 'late'),
    'data/20-default.list': `yaml file://${w.home}/data/base.yaml\n`,
  });
  w.variables.ROSDISTRO_INDEX_URL = `file://${w.home}/data/index.yaml`;
  w.variables.ROSDEP_SOURCE_PATH = `${w.home}/data`;
}

export const rosdep: Scenario = {
  name: 'rosdep keys and released packages',
  async prepare(w) {
    writeRosData(w);
    w.targets({ skipped: '' });
    w.write({
      'rules.yaml': rules(w, 'vendor'),
      'src/mine/package.xml': manifest(
        'mine',
        'serial',
        'vendor',
        'skipped',
        'sibling',
        '<test_depend>tester</test_depend>',
        '<doc_depend>writer</doc_depend>',
      ),
      'src/sibling/package.xml': manifest('sibling'),
    });
  },
  steps: [
    { run: 'tue targets add --ros', after: 'tue targets list | grep rosdistro' },
    {
      run: 'tue ws export --distro jazzy --format rosinstall',
      prints: /local-name: arm_driver[^]*version: main[^]*local-name: arm_msgs/,
    },
    {
      run: 'tue ws export --distro jazzy arm_driver',
      after: 'tue ws import - --dir piped < $OUT; test -f piped/arm_driver/package.xml',
    },
    {
      run: 'tue ws export --distro jazzy arm_driver --released',
      prints: /version: release\/jazzy\/arm_driver\/1\.2\.3-1\n$/,
    },
    { run: 'tue targets add rules.yaml', after: 'tue get show vendor | grep t-vendor' },
    { run: 'tue get show serial', prints: /layer 'rosdep-base'[^]*t-serial/ },
    { run: 'tue install serial --dry-run --os noble', prints: /t-serial-ubuntu/ },
    { run: 'tue install --deps-of src --dry-run', prints: /t-serial/, after: absent('t-serial') },
    {
      run: 'tue install --deps-of src',
      after: [
        installed('t-serial'),
        installed('t-vendor'),
        absent('t-tester'),
        absent('t-skipped'),
      ].join('\n'),
    },
    {
      run: 'tue install --deps-of src --test-depend --doc-depend',
      after: `${installed('t-tester')}; ${installed('t-writer')}`,
    },
    {
      run: 'tue install --deps-of src --keep-going',
      after: `sed -i 's/>sibling</>unknown</; s/>skipped</>late</' src/mine/package.xml
        tue install --deps-of src --keep-going && false
        ${installed('t-late')}`,
    },
    {
      run: 'tue get check',
      after: `dpkg -r t-late; (tue get check || echo status $?) | tr '\\n' ' ' | grep 't-late.*status 1'`,
    },
    { run: 'tue install ros-arm_driver', after: installed('ros-jazzy-arm-driver') },
    {
      run: 'tue install --from-source --recursive arm_driver',
      after: `ls dev/system/src/arm_{driver,msgs}/package.xml; ${absent('ros-jazzy-arm-msgs')}`,
    },
    {
      run: 'tue get dep ros-arm_driver --plain',
      prints: /^ros-arm_msgs$/m,
    },
    { run: 'tue get why serial', prints: /ros-arm_driver[^]*ros-arm_msgs[^]*serial/ },
    { run: 'tue list', prints: /^ros-arm_driver$/m },
    {
      before: 'git -C $WORLD/remotes/arm_driver commit -q --allow-empty -m Newer',
      run: 'tue update',
      after: 'git -C dev/system/src/arm_driver/ log -1 | grep Newer',
    },
    { run: 'tue get history', prints: /update/ },
    { run: 'tue deploy dockerfile', after: "grep -i 'AS runtime' tue-image/Dockerfile" },
    {
      before: `printf '#!/bin/sh\\necho "$@" > ~/built\\n' > $WORLD/bin/docker; chmod +x $WORLD/bin/docker`,
      run: 'tue deploy image --stage runtime --tag robot:1.0',
      after: "grep -e '--tag=robot:1.0 --target=runtime' built",
    },
    {
      run: 'tue remove ros-arm_driver --purge --yes',
      after: 'test -z "$(find dev/repos dev/system -name arm_driver)"',
    },
  ],
};

export const distroFiles: Scenario = {
  name: 'old distro files',
  async prepare(w) {
    const arm = w.remote('arm', {
      'package.xml': manifest('arm'),
      'arm.h': '/** Moves. */\nvoid move(void);\n',
    });
    const git = { uri: arm.url, 'dev-branch': 'main', 'distro-tag': 'a', 'release-tag': 'b' };
    const svn = { dev: 'file:///a', 'distro-tag': 'file:///b', 'release-tag': 'file:///c' };
    deb(w, 'ros-jazzy-base');
    w.write({
      'electric.rosdistro': JSON.stringify({
        release: 'electric',
        version: 1,
        _rules: {},
        stacks: {
          arm: { version: '1.0.0', _rules: { git } },
          base: { version: '1.0.0', _rules: { svn } },
        },
        variants: [{ robot: { stacks: ['arm'] } }],
      }),
    });
  },
  steps: [
    {
      run: 'tue ws export --distro electric robot --index electric.rosdistro',
      prints: /arm:[^]*version: main\n$/,
    },
    {
      run: 'tue targets import electric.rosdistro robot --into my-targets',
      after: 'test "$(ls my-targets | xargs)" = "electric-robot ros-arm"; rm -r my-targets',
    },
    {
      run: 'tue targets import electric.rosdistro --into my-targets',
      after: "cd my-targets; grep 'version: main' ros-arm/*; grep 'type: system' ros-base/*",
    },
    {
      before: 'tue targets add my-targets',
      run: "tue install 'ros-*'",
      after: `test -f dev/system/src/arm/package.xml; ${installed('ros-jazzy-base')}`,
    },
    {
      before: 'tue make --profile doxygen',
      run: 'tue targets site --output ~/catalogue --env dev',
      after: `cd catalogue
        pages=$(node -p 'const [arm] = require("./index.json").packages; [arm.page, arm.repository, arm.apiDocs].map(String).join(" ")')
        ls $pages; grep 'For a test' \${pages%% *}`,
    },
  ],
};
