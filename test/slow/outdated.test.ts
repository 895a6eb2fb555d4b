import path from 'node:path';
import { expect, it } from 'vitest';
import { quickVenv, wheel } from '../support/packages.js';
import { named, recipe } from '../support/recipes.js';
import { hasThrowawayRoot, world } from '../support/world.js';

it.runIf(hasThrowawayRoot)(
  'shows a newer gem within its range, and says when a source does not answer',
  async () => {
    const w = await world();
    const publish = (version: string) => {
      const spec = `Gem::Specification.new { |s| s.name = "tgem"; s.version = "${version}"; s.summary = "t"; s.authors = ["t"] }`;
      w.write({ 'served/gems/tgem.gemspec': spec });
      return w.ok('cd served/gems; gem build tgem.gemspec; gem generate_index --directory ..');
    };
    w.write({ '.gemrc': `:sources: ["file://${w.home}/served"]\ngem: --no-document\n` });
    await publish('1.0');
    w.targets({ a: named('gem tgem:~>1.0') });
    await w.ok('tue-get install a');
    for (const version of ['1.10', '1.9', '2.0']) await publish(version);
    expect((await w.json('tue-get outdated')).outdated).toEqual([
      { kind: 'gem', name: 'tgem', current: '1.0', newest: '1.10', moves: false },
    ]);
    expect(await w.fails('rm -r served; tue-get outdated')).toMatch(
      /Could not be checked:\n +gem tgem/,
    );
  },
);

it('shows a new commit of a pip package from git, which any update installs', async () => {
  const w = await world();
  await quickVenv(w);
  const file = wheel(w, 't-git');
  const repo = w.remote('py', {
    'pyproject.toml':
      '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n',
    'backend.py': `import shutil\ndef build_wheel(to, config_settings=None, metadata_directory=None):\n    shutil.copy("${file}", to)\n    return "${path.basename(file)}"\n`,
  });
  w.targets({ a: named(`pip git+${repo.url}@main`) });
  expect(await w.ok('tue-get install a >&2; tue-get outdated')).toBe('Everything is up to date.');
  const newest = `git+${repo.url}@${repo.commit({})}`;
  expect(await w.json('tue-get outdated')).toMatchObject({
    outdated: [{ kind: 'pip', name: 't-git', newest, moves: true }],
    added: [],
  });
});

it('keeps to the named targets, and follows a target that only a script asks for', async () => {
  const w = await world();
  const remotes = ['hidden', 'other', 'dropped'].map((name) => w.remote(name));
  const [hidden, other, dropped] = remotes.map(({ url }) => recipe({ type: 'git', url }));
  w.targets({ a: dropped, 'a/install.bash': 'tue-install-target hidden', hidden, other });
  await w.ok('tue-get install a other');
  for (const remote of remotes) remote.commit({});
  w.targets({ a: '' });
  expect(await w.json('tue-get outdated a')).toMatchObject({
    outdated: [{ name: expect.stringMatching(/hidden$/), moves: true }],
    notes: [{ message: 'after an update, no target needs it' }],
  });
});
