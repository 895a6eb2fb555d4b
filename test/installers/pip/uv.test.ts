import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { slow } from '../../support/cases.js';
import { installedWheels, quickVenv, wheel } from '../../support/packages.js';
import { named } from '../../support/recipes.js';
import { hasThrowawayRoot, PROJECT, world } from '../../support/world.js';

const UV = [`${PROJECT}/node_modules/.programs/bin`, ...process.env.PATH.split(':')]
  .map((dir) => `${dir}/uv`)
  .find((file) => fs.existsSync(file));

async function worldWithUv() {
  const w = await world();
  await quickVenv(w);
  w.program('uv', `exec '${UV}' "$@"`);
  const installerOf = (stem) =>
    w.ok(`cat dev/.env/venv/lib/*/site-packages/${stem}.dist-info/INSTALLER`);
  return { w, installerOf };
}

// The throwaway root has no pip.conf, with which uv would not be used.
describe.skipIf(!UV || !hasThrowawayRoot)('with uv', () => {
  slow(
    "installs with pip's settings, and what it installed can be locked, synced and purged",
    async () => {
      const { w, installerOf } = await worldWithUv();
      wheel(w, 't-a', '1.0', 'Provides-Extra: more\nRequires-Dist: t-extra; extra == "more"\n');
      wheel(w, 't-extra');
      w.targets({ top: named('pip t-a[more]') });
      await w.ok('tue-get install top; tue-get lock');
      expect([installedWheels(w), await installerOf('t_a-1.0')]).toEqual([
        ['t_a-1.0', 't_extra-1.0'],
        'uv',
      ]);
      expect(await w.ok('tue-get update')).toContain('nothing changed');
      wheel(w, 't-a', '2.0');
      await w.ok(
        'dev/.env/venv/bin/python3 -m pip install t-a==2.0; tue-get sync --strict; tue-get check --lock',
      );
      expect(await installerOf('t_a-1.0')).toBe('uv');
      await w.ok('tue-get remove top --purge --yes');
      expect(installedWheels(w)).not.toContain('t_a-1.0');
    },
  );

  it("does not hide a system's package behind another version, and leaves to pip what it cannot do", async () => {
    const { w, installerOf } = await worldWithUv();
    await w.ok(
      `/usr/bin/python3 -m pip install --break-system-packages ${wheel(w, 't-system', '1.0')}`,
    );
    wheel(w, 't-system', '2.0');
    wheel(w, 't-a', '1.0', 'Requires-Dist: t-system\n');
    wheel(w, 't-b', '1.0', 'Requires-Dist: t-system>=2\n');
    w.targets({ a: named('pip t-a'), b: named('pip t-b'), c: named('pip t-nope') });
    await w.ok('tue-get install a');
    expect(w.calls()[0]).toMatch(
      /^uv pip install --python=.*venv\/bin\/python3 --constraint=\S+ --find-links=\S+wheels --no-index -- t-a$/,
    );
    expect(await installerOf('t_a-1.0')).toBe('uv');
    expect(installedWheels(w)).not.toContain('t_system-2.0');
    await w.ok('tue-get install b');
    expect(installedWheels(w)).toContain('t_system-2.0');
    expect(await w.fails('tue-get install c')).toContain("pip finds no 't-nope'");
  });

  it("lets pip install what needs a newer version than the system's", async () => {
    const { w, installerOf } = await worldWithUv();
    await w.ok(
      `/usr/bin/python3 -m pip install --break-system-packages ${wheel(w, 't-system', '1.0')}`,
    );
    wheel(w, 't-system', '2.0');
    wheel(w, 't-b', '1.0', 'Requires-Dist: t-system>=2\n');
    w.targets({ b: named('pip t-b') });
    await w.ok('tue-get install b');
    expect(w.calls()).toEqual([expect.stringMatching(/^uv pip install .* -- t-b$/)]);
    expect([installedWheels(w), await installerOf('t_b-1.0')]).toEqual([
      ['t_b-1.0', 't_system-2.0'],
      'pip',
    ]);
  });

  it('is not used with a pip.conf, or when switched off', async () => {
    const { w, installerOf } = await worldWithUv();
    for (const name of ['t-a', 't-b']) wheel(w, name);
    w.targets({ a: named('pip t-a'), b: named('pip t-b') });
    await w.ok('TUE_ENV_USE_UV=false tue-get install a');
    w.write({ '.config/pip/pip.conf': '[global]\n' });
    await w.ok('tue-get install b');
    expect([await installerOf('t_a-1.0'), await installerOf('t_b-1.0')]).toEqual(['pip', 'pip']);
  });
});
