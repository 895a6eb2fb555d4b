import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { slow } from '../../support/cases.js';
import { installedWheels, quickVenv, wheel } from '../../support/packages.js';
import { manifest, named, rosGit } from '../../support/recipes.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

it("installs ranges and extras into the environment's venv, and skips what is satisfied", async () => {
  const w = await world();
  await quickVenv(w);
  for (const version of ['1.0', '2.0']) wheel(w, 't-a', version);
  wheel(w, 't-b', '1.0', 'Provides-Extra: more\nRequires-Dist: t-extra; extra == "more"\n');
  wheel(w, 't-extra');
  w.targets({ top: named('pip t-a < 2', 'pip3 T_B') });
  await w.ok('tue-get install top');
  expect(installedWheels(w)).toEqual(['t_a-1.0', 't_b-1.0']);
  expect(await w.says('tue-get update --debug')).not.toContain('pip install');
  w.targets({ top: named('pip t-a>=2', 'pip t-b[more] --no-cache-dir') });
  await w.ok('tue-get update');
  expect(installedWheels(w)).toEqual(['t_a-2.0', 't_b-1.0', 't_extra-1.0']);
});

it('names the package that does not exist, and with --keep-going installs the other targets', async () => {
  const w = await world();
  await quickVenv(w);
  wheel(w, 't-a');
  w.targets({ a: named('pip t-a'), top: named('target b'), b: named('pip t-nope>=1') });
  expect(await w.fails('tue-get install a top --keep-going')).toMatch(
    /b\/install.yaml:2:9: pip finds no 't-nope>=1'[^]*top -> b/,
  );
  expect([installedWheels(w), w.list('dev/.env/installed')]).toEqual([['t_a-1.0'], ['a']]);
});

slow('installs from a git URL, and again only when that has moved', async () => {
  const w = await world();
  await quickVenv(w);
  const backend = (file) =>
    `import shutil\ndef build_wheel(to, config_settings=None, metadata_directory=None):\n    shutil.copy("${file}", to)\n    return "${path.basename(file)}"\n`;
  const project =
    '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n';
  const repo = w.remote('py', {
    'pyproject.toml': project,
    'backend.py': backend(wheel(w, 't-git')),
  });
  w.targets({ top: named(`pip git+${repo.url}@main`) });
  await w.ok('tue-get install top');
  expect(await w.ok('tue-get update')).toContain('nothing changed');
  repo.commit({ 'backend.py': backend(wheel(w, 't-git', '2.0')) });
  await w.ok('tue-get lock; tue-get update');
  expect(installedWheels(w)).toEqual(['t_git-2.0']);
  await w.ok('tue-get sync; tue-get check --lock');
  expect(installedWheels(w)).toEqual(['t_git-1.0']);
});

it('installs new code under an old version number, and takes a tag of digits for a tag', async () => {
  const w = await world();
  await quickVenv(w);
  const file = wheel(w, 't-git');
  const repo = w.remote('py', {
    'pyproject.toml':
      '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n',
    'backend.py': `import shutil\ndef build_wheel(to, *_, **__):\n    shutil.copy("${file}", to)\n    return "${path.basename(file)}"\n`,
  });
  w.targets({ top: named(`pip git+${repo.url}@main`) });
  await w.ok('tue-get install top');
  repo.commit({ news: 'the same version' });
  const commit = await w.ok(
    `git ls-remote ${repo.url} main | cut -f1; git -C ${repo.url.replace('file://', '')} tag 20261201 main`,
  );
  expect(
    await w.ok('tue-get update; cat dev/.env/venv/lib/*/site-packages/t_git*/direct_url.json'),
  ).toContain(commit);
  w.targets({ top: named(`pip git+${repo.url}@20261201`) });
  expect(await w.ok('tue-get update')).toContain('nothing changed');
});

it("keeps an installed target's range, and what installed packages need", async () => {
  const w = await world();
  await quickVenv(w);
  for (const version of ['1.0', '2.0']) wheel(w, 't-base', version);
  wheel(w, 't-user', '1.0', 'Requires-Dist: t-base<2\n');
  wheel(w, 't-new', '1.0', 'Requires-Dist: t-base\n');
  wheel(w, 't-new', '2.0', 'Requires-Dist: t-base>=2\n');
  w.targets({
    pin: named('pip t-base<2'),
    user: named('pip t-user'),
    any: named('pip t-new'),
    newest: named('pip t-new>=2'),
  });
  await w.ok('tue-get install pin; tue-get install any');
  expect(installedWheels(w)).toEqual(['t_base-1.0', 't_new-1.0']);
  const refusal = await w.fails('tue-get install newest');
  expect(refusal).toMatch(
    /newest\/install.yaml:2:9: pip cannot install 't-new>=2' .*the target 'pin' needs t-base<2/,
  );
  await w.ok('tue-get install user; tue-get remove pin');
  expect(await w.fails('tue-get install newest')).toContain("the target 'user' needs t-user");
  expect(installedWheels(w)).toEqual(['t_base-1.0', 't_new-1.0', 't_user-1.0']);

  wheel(w, 't-user', '2.0', 'Requires-Dist: t-base\n');
  await w.ok('tue-get install newest');
  expect(installedWheels(w)).toEqual(['t_base-2.0', 't_new-2.0', 't_user-2.0']);
  expect(await w.says('tue-get install pin --allow-breaking')).toMatch(
    /warning: .*the target 'newest' needs t-new>=2/,
  );
  expect(installedWheels(w)).toContain('t_base-1.0');
});

it("upgrades a package to meet a manifest's bound", async () => {
  const w = await world();
  await quickVenv(w);
  wheel(w, 't-a', '1.0');
  const repo = w.remote('arm', {
    'package.xml': manifest('arm', '<depend version_gt="1.0">a</depend>'),
  });
  w.targets({ a: named('pip t-a'), 'ros-arm': rosGit(repo.url) });
  await w.ok('tue-get install a');
  wheel(w, 't-a', '1.1');
  await w.ok('tue-get install ros-arm');
  expect(installedWheels(w)).toEqual(['t_a-1.1']);
});

it("does not take a library that pip keeps for itself as installed (a stand-in for Ubuntu 20.04's pip)", async () => {
  const w = await world();
  await quickVenv(w);
  const bundled = wheel(w, 't-bundled');
  w.write({
    'old/pip/__init__.py': '__version__ = "20.0.2"\n',
    'old/pip/_vendor/__init__.py': `import glob, sys\nsys.path.insert(0, "${bundled}")\n__path__ += glob.glob("/usr/lib/python3/dist-packages/pip/_vendor")\n`,
  });
  w.targets({ top: named('pip t-bundled') });
  const { steps } = await w.json('tue-get install top --dry-run', { PYTHONPATH: `${w.home}/old` });
  expect(steps).toMatchObject([{ name: 't-bundled', pending: true }]);
});

it.skipIf(!hasThrowawayRoot)(
  'offers a venv where pip refuses an externally managed Python, and uses --user where it does not',
  async () => {
    const w = await world();
    wheel(w, 't-a');
    w.targets({ top: named('pip t-a') });
    const marker = `$(/usr/bin/python3 -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')/EXTERNALLY-MANAGED`;
    expect(await w.fails(`touch ${marker}; tue-get install top`)).toMatch(
      /externally-managed-environment[^]*tue-env init-venv/,
    );
    await w.ok(`rm ${marker}; tue-get install top`);
    expect(fs.readdirSync(`${w.home}/.local/lib`, { recursive: true }).join()).toContain(
      't_a-1.0.dist-info',
    );
  },
);
