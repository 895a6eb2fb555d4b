import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { installedWheels, quickVenv, wheel } from '../support/packages.js';
import { named } from '../support/recipes.js';
import { hasThrowawayRoot, world } from '../support/world.js';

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

it('installs from a git URL, and again only when that has moved', async () => {
  const w = await world();
  await quickVenv(w);
  const backend = (file) =>
    `import shutil\ndef build_wheel(to, config_settings=None, metadata_directory=None):\n    shutil.copy("${file}", to)\n    return "${path.basename(file)}"\n`;
  const project = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n';
  const repo = w.remote('py', { 'pyproject.toml': project, 'backend.py': backend(wheel(w, 't-git')) });
  w.targets({ top: named(`pip git+${repo.url}@main`) });
  await w.ok('tue-get install top');
  expect(await w.ok('tue-get update')).toContain('nothing changed');
  repo.commit({ 'backend.py': backend(wheel(w, 't-git', '2.0')) });
  await w.ok('tue-get lock; tue-get update');
  expect(installedWheels(w)).toEqual(['t_git-2.0']);
  await w.ok('tue-get sync; tue-get check --lock');
  expect(installedWheels(w)).toEqual(['t_git-1.0']);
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
    expect(fs.readdirSync(`${w.home}/.local/lib`, { recursive: true }).join()).toContain('t_a-1.0.dist-info');
  },
);
