import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { slow } from '../../support/cases.js';
import { manifest } from '../../support/recipes.js';
import { world } from '../../support/world.js';

const PACKAGES = { variants: ['ros_base', 'desktop'], core: ['core'], extra: ['extra'] };

/** An index in which the variant `ros_base` needs `core`, and `desktop` needs `extra` too. */
async function indexed() {
  const w = await world({ empty: true });
  const remote = w.remote('code');
  const repositories = Object.entries(PACKAGES).map(([name, packages]) => {
    const tags = { release: 'release/jazzy/{package}/{version}' };
    const release = { url: remote.url, version: '1.2.0-1', tags, packages };
    return [name, { release, source: { type: 'git', url: remote.url, version: 'main' } }];
  });
  const draft = { source: { type: 'git', url: remote.url, version: 'main' } };
  const distribution = {
    type: 'distribution',
    version: 2,
    repositories: { ...Object.fromEntries(repositories), draft },
  };
  const manifests = {
    ros_base: manifest(
      'ros_base',
      'core',
      'cmake',
      '<depend condition="$ROS_VERSION == 1">extra</depend>',
    ),
    desktop: manifest('desktop', 'ros_base', 'extra'),
    core: manifest('core'),
    extra: manifest('extra', 'core'),
  };
  const jazzy = { distribution: ['jazzy.yaml'], distribution_cache: 'cache.yaml.gz' };
  w.write({
    'index.yaml': stringify({ type: 'index', version: 4, distributions: { jazzy } }),
    'jazzy.yaml': stringify(distribution),
    'cache.yaml.gz': gzipSync(stringify({ release_package_xmls: manifests })),
  });
  w.variables.ROSDISTRO_INDEX_URL = `file://${w.home}/index.yaml`;
  const listed = async (words: string) => {
    const { repositories: all } = await w.json(`tue ws export --distro ${words}`);
    return all.map(({ name, url, version }) => `${name} ${version ?? url}`);
  };
  return { w, remote, listed };
}

it('lists a variant with its dependencies, without an environment', async () => {
  const { listed } = await indexed();
  expect(await listed('jazzy ros_base --released')).toEqual([
    'core release/jazzy/core/1.2.0-1',
    'variants/ros_base release/jazzy/ros_base/1.2.0-1',
  ]);
  expect(await listed('jazzy extra')).toEqual(['extra main']);
});

slow('chooses dependencies on request, and names what the distro lacks', async () => {
  const { w, listed } = await indexed();
  expect(await listed('jazzy extra --recursive')).toEqual(['core main', 'extra main']);
  expect(await listed('jazzy desktop --no-recursive')).toEqual(['variants main']);
  expect((await w.json('tue ws export --distro jazzy --released')).leftOut).toEqual(['draft']);
  expect(await w.fails('tue ws export --distro jazzy draft --released')).toContain(
    'no release of draft',
  );
  expect(await w.fails('tue ws export --distro jazzy extr')).toContain("'extra'");
  expect(await w.fails('tue ws export --distro humble')).toContain('It has: jazzy');
  expect(await w.fails('tue ws export --distro jazzy desktop --index jazzy.yaml')).toContain(
    '--no-recursive',
  );
  expect(await w.fails('tue ws export core', 2)).toContain('needs --archive or --distro');
});

slow('gives the tags that rosdistro gives, in files that vcstool and wstool import', async () => {
  const { w, remote, listed } = await indexed();
  w.write({
    'tags.py': `import rosdistro
file = rosdistro.get_distribution_file(rosdistro.get_index(rosdistro.get_index_url()), 'jazzy')
for name, package in file.release_packages.items():
    print(file.repositories[package.repository_name].release_repository.get_release_tag(name))`,
  });
  const tags = (await w.ok('/usr/bin/python3 tags.py')).split('\n').sort();
  expect((await listed('jazzy --released')).map((line) => line.split(' ')[1]).sort()).toEqual(tags);
  for (const tag of tags) remote.git('tag', tag);
  await w.ok(`tue ws export --distro jazzy desktop --released > list; mkdir vcs; vcs import --input list vcs
    tue ws export --distro jazzy desktop --released --format rosinstall > list; wstool init wstool list`);
  for (const tool of ['vcs', 'wstool']) {
    expect(await w.ok(`cd ${tool}; echo */README */*/README`)).toBe(
      'core/README extra/README variants/desktop/README variants/ros_base/README',
    );
  }
});

slow('reads a legacy distro as rospkg does', async () => {
  const { w, listed } = await indexed();
  w.write({
    'old.rosdistro': `release: fuerte
version: 1
_rules:
  in_git:
    git: {uri: 'git@example.org:$STACK_NAME', anon-uri: 'https://example.org/$STACK_NAME', dev-branch: devel, distro-tag: $RELEASE_NAME, release-tag: $STACK_NAME-$STACK_VERSION}
  in_svn:
    svn: {dev: 'https://example.org/$STACK_NAME/trunk', distro-tag: 'https://example.org/d', release-tag: 'https://example.org/tags/$STACK_NAME-$STACK_VERSION'}
stacks:
  _rules: in_git
  arm: {version: 1.0.0}
  base: {version: 2.0.0, _rules: in_svn}
  other: {version: 3.0.0}
variants:
- small: {stacks: [base]}
- robot: {extends: small, stacks: [arm]}
`,
    'list.py': `import sys
from rospkg.distro import distro_to_rosinstall, load_distro
for entry in distro_to_rosinstall(load_distro('old.rosdistro'), sys.argv[1], 'robot'):
    for one in entry.values():
        print(one['local-name'], one.get('version', one['uri']))`,
  });
  for (const [branch, flag] of Object.entries({ devel: '', release: '--released' })) {
    const theirs = (await w.ok(`/usr/bin/python3 list.py ${branch}`)).split('\n').sort();
    expect(theirs).toHaveLength(2);
    expect(await listed(`fuerte robot --index old.rosdistro ${flag}`)).toEqual(theirs);
  }
});
