import fs from 'node:fs';
import { expect, it } from 'vitest';
import { cases, slow } from '../../support/cases.js';
import { manifest } from '../../support/recipes.js';
import { world } from '../../support/world.js';

const packages = (folder, needs) =>
  Object.fromEntries(
    Object.entries(needs).map(([name, list]) => [
      `${folder}/${name}/package.xml`,
      manifest(name, ...list),
    ]),
  );

it('lists packages past markers and looping links, and names duplicates', async () => {
  const w = await world();
  w.write({
    ...packages('ws', { a: [], b: [] }),
    'ws/b/AMENT_IGNORE': '',
    ...packages('dev/system/src', { c: [] }),
    'none/': '',
  });
  expect(await w.ok('cd ws; ln -s . loop; tue pkg list')).toBe('a  1.2.3  a');
  expect(await w.ok('cd none; tue pkg order')).toBe('c');
  w.write(packages('ws/copy', { a: [] }));
  expect(await w.fails('tue pkg list ws')).toMatch(/another package 'a', in \S+ws\/a/);
  expect(await w.fails('tue pkg list nowhere')).toContain('there is no folder');
});

it('orders by groups and conditions, and names a cycle', async () => {
  const w = await world();
  w.write(
    packages('ws', {
      a: ['<group_depend>g</group_depend>'],
      b: [
        '<depend condition="$ROS_VERSION == 1">a</depend>',
        '<member_of_group>g</member_of_group>',
        '<exec_depend>c</exec_depend>',
      ],
      c: ['<doc_depend>a</doc_depend>', 'outside'],
    }),
  );
  expect(await w.ok('tue pkg order ws')).toBe('c\nb\na');
  expect(await w.fails('ROS_VERSION=1 tue pkg order ws')).toMatch(
    /cycle: (a -> b -> a|b -> a -> b)/,
  );
  w.write(
    packages('ws', { c: ['<exec_depend>d</exec_depend>'], d: ['<exec_depend>c</exec_depend>'] }),
  );
  expect(await w.says('tue pkg order ws')).toContain('colcon cannot: c -> d -> c');
});

it('validates with line numbers', async () => {
  const w = await world();
  w.write(
    packages('ws', {
      a: ['<run_depend>x</run_depend>'],
      meta: ['a', '<export><metapackage/></export>'],
    }),
  );
  const said = await w.fails('tue pkg validate ws');
  expect(said).toContain(
    'ws/a/package.xml:8:3: error: format 3 has no <run_depend>; use <exec_depend>',
  );
  expect(said).toContain(
    "ws/meta/package.xml:8:3: warning: a metapackage should need 'a' only at run time",
  );
  await w.ok('tue pkg validate ws/meta');
  await w.fails('tue pkg validate ws/meta --strict');
});

it('validates as strictly as catkin_pkg reads, and lists leniently', async () => {
  const w = await world();
  const latin = (text) => Buffer.from(text.replace('<name>', '<!-- é --><name>'), 'latin1');
  w.write({
    'ws/a/package.xml': `\n${manifest('a')}`,
    'ws/b/package.xml': latin(manifest('b')),
    'ws/c/package.xml': latin(manifest('c').replace('"1.0"', '"1.0" encoding="ISO-8859-1"')),
    'ws/d/package.xml': `\uFEFF${manifest('d')}`,
  });
  expect(await w.fails('tue pkg validate ws')).toMatch(
    /a\/package.xml:1: error: nothing may.*\n.*b\/package.xml:3: error: .*UTF-8.*\n.*c\/package.xml:3: .*\n.* 3 errors/,
  );
  const read = `/usr/bin/python3 -c 'import sys, catkin_pkg.package as p; p.parse_package(sys.argv[1])'`;
  expect(await w.ok(`cd ws; for name in *; do ${read} $name || echo $name; done`)).toBe('a\nb\nc');
  expect(await w.ok('tue pkg order ws')).toBe('a\nb\nc\nd');
});

it('bumps only the bytes of the version, in any encoding', async () => {
  const w = await world();
  const text = (version) =>
    manifest('a', '<depend version_gte="1.2.3">b</depend>')
      .replace('<version>1.2.3', `<!-- é <version>1.2.3</version> -->\n<version> ${version}`)
      .replaceAll('\n', '\r\n');
  const forms = (version) => [
    Buffer.from(`\uFEFF${text(version)}`, 'utf16le'),
    Buffer.from(text(version).replace('"1.0"', '"1.0" encoding="ISO-8859-1"'), 'latin1'),
  ];
  for (const [index, bytes] of forms('1.2.3').entries()) {
    w.write({ 'ws/a/package.xml': bytes });
    await w.ok('tue pkg version ws --bump major --dry-run; tue pkg version ws --bump minor');
    expect(fs.readFileSync(`${w.home}/ws/a/package.xml`)).toEqual(forms('1.3.0')[index]);
  }
  w.write(packages('ws', { b: [] }));
  expect(await w.fails('tue pkg version ws --bump patch')).toContain('1.2.3, 1.3.0');
});

it('writes a changelog that catkin_pkg reads, keeps edits, and stamps a release', async () => {
  const w = await world();
  w.write(packages('ws', { a: [], b: [] }));
  expect(await w.fails('tue pkg changelog ws')).toContain('no git history');
  const commit = (file, subject) => `echo x >> ${file}; git add .; git commit -qm '${subject}'`;
  await w.ok(
    `cd ws; git init -q; ${commit('a/f', 'Start')}; git tag 1.2.3; ${commit('a/f', 'Read *.txt')}; tue pkg changelog`,
  );
  expect(w.read('ws/b/CHANGELOG.rst')).not.toContain('Forthcoming');
  w.write({
    'ws/a/CHANGELOG.rst': w
      .read('ws/a/CHANGELOG.rst')
      .replace('* Read', '* By hand\n* Read')
      .replaceAll('\n', '\r\n'),
  });
  await w.ok(`cd ws; ${commit('a/f', 'More')}; tue pkg changelog`);
  expect(await w.fails('tue pkg changelog ws --release')).toContain(
    '1.2.3 is in the changelog already',
  );
  await w.ok(
    `cd ws; tue pkg version --bump patch; tue pkg changelog --release; git commit -qam Release; ${commit('a/f', 'Later')}; tue pkg changelog`,
  );
  expect(
    w
      .read('ws/a/CHANGELOG.rst')
      .replace(/\(\d{4}-\d\d-\d\d\)/g, '(DATE)')
      .split('\r\n')
      .slice(4),
  ).toEqual([
    ...['Forthcoming', '-'.repeat(11), '* Later', '* Contributors: test', ''],
    ...[
      '1.2.4 (DATE)',
      '-'.repeat(18),
      '* More',
      '* By hand',
      '* Read \\*.txt',
      '* Contributors: test',
      '',
    ],
    ...['1.2.3 (DATE)', '-'.repeat(18), '* Start', '* Contributors: test', ''],
  ]);
  const read = `from catkin_pkg.changelog import get_changelog_from_path as read
for name in "ab": print([version for version, _, _ in read("ws/" + name).foreach_version()])`;
  expect(await w.ok(`/usr/bin/python3 -c '${read}'`)).toBe(
    "['1.2.3', '1.2.4']\n['1.2.3', '1.2.4']",
  );
});

it('refuses a new package that is misnamed, invalid or in the way', async () => {
  const w = await world();
  w.write({ 'taken/work': 'mine' });
  await w.fails('tue pkg new ../up', 2);
  expect(await w.fails('tue pkg new a --depend a', 2)).toContain('depends on itself');
  expect(await w.fails('tue pkg new taken')).toContain('exists already');
  expect(await w.json('tue pkg new a --dry-run')).toMatchObject({ type: 'ament_cmake' });
  expect([w.has('a'), w.list('taken')]).toEqual([false, ['work']]);
});

it.for(
  cases(
    [
      ['ament_cmake', 'colcon build', 'install/made/share/made/cmake/madeConfig.cmake'],
      [
        'ament_python',
        'colcon build',
        'install/made/share/ament_index/resource_index/packages/made',
      ],
    ],
    [
      [
        'catkin',
        'catkin config --install && catkin build --no-status --no-notify',
        'install/share/made/cmake/madeConfig.cmake',
      ],
      ['cmake', 'colcon build', 'install/made/share/made/package.xml'],
    ],
  ),
)('makes a package of type %s that builds', async ([type, build, result]) => {
  const w = await world();
  await w.ok(
    `tue pkg new made --type ${type} --dir ws/src --description 'A <b> & "c"'; cd ws; tue pkg validate --strict; ${build}`,
  );
  expect(w.has(`ws/${result}`)).toBe(true);
});

it('makes a metapackage that catkin_pkg accepts, and refuses a type that has none', async () => {
  const w = await world();
  await w.ok('tue pkg new arm --metapackage --type catkin --depend arm_msgs');
  const check = `from catkin_pkg import metapackage, package
arm = package.parse_package('arm')
metapackage.validate_metapackage('arm', arm)
print(*arm.exec_depends, len(arm.build_depends))`;
  expect(await w.ok('/usr/bin/python3 -c "$CHECK"', { CHECK: check })).toBe('arm_msgs 0');
  expect(await w.fails('tue pkg new leg --metapackage --type ament_python', 2)).toContain(
    'a metapackage cannot have the build type ament_python',
  );
  expect(w.has('leg')).toBe(false);
});

for (const [type, build] of [
  ['ament_cmake', 'colcon build --merge-install --packages-up-to arm'],
  ['catkin', 'catkin config --install && catkin build --no-status --no-notify arm'],
  ['catkin', 'catkin_make install'],
]) {
  slow(`builds a metapackage with its member: ${build}`, async () => {
    const w = await world();
    await w.ok(`tue pkg new part --type ${type} --dir ws/src
    tue pkg new arm --metapackage --type ${type} --depend part --dir ws/src
    cd ws; tue pkg validate --strict; ${build}`);
    expect(w.read('ws/install/share/arm/package.xml')).toContain('<exec_depend>part</exec_depend>');
    expect(w.has('ws/install/share/part/package.xml')).toBe(true);
  });
}

it('installs what a folder needs, without its own packages, and keeps that through an update', async () => {
  const w = await world();
  w.targets({ 'ros-a': '', 'ros-lib': '', tool: '', checker: '' });
  w.write(
    packages('ws', {
      a: ['b', 'lib'],
      b: ['tool', '<test_depend>checker</test_depend>'],
      c: ['a', 'unknown'],
    }),
  );
  expect(await w.fails('tue-get install --deps-of ws')).toMatch(/c\/package.xml:9/);
  expect(w.list('dev/.env/installed')).toEqual([]);
  await w.fails('tue-get install --deps-of ws --keep-going');
  await w.ok('tue-get update');
  expect(w.list('dev/.env/installed')).toEqual(['ros-lib', 'tool']);
  w.write(packages('ws', { c: [] }));
  await w.ok(
    'tue-get install --deps-of ws/c; tue-get install --deps-of ws --test-depend --dry-run',
  );
  expect(w.list('dev/.env/dependencies')).toEqual(['ros-lib', 'tool']);
  await w.ok('tue-get install --deps-of ws --test-depend');
  expect(w.list('dev/.env/installed')).toEqual(['checker', 'ros-lib', 'tool']);
  await w.fails('tue-get install', 2);
});
