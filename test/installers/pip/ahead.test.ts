import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { slow } from '../../support/cases.js';
import { installedWheels, wheel } from '../../support/packages.js';
import { named, recipe } from '../../support/recipes.js';
import { worldWithIndex } from '../../support/served.js';
import { hasThrowawayRoot, PROJECT } from '../../support/world.js';

const UV = `${PROJECT}/node_modules/.programs/bin/uv`;

describe.skipIf(!hasThrowawayRoot)('pip packages of a later batch', () => {
  it('are downloaded once while git clones, unless a script comes first', async () => {
    const { w, url, requested, awaitRequest, publish } = await worldWithIndex();
    for (const name of ['t-a', 't-private']) publish('index', wheel(w, name));
    const source = (name) => recipe({ type: 'git', url: w.remote(name).url, path: `~/${name}` });
    const installWhile = (cloning: string, target: string) => {
      w.program('git', `case " $* " in *' clone '*) ${cloning};; esac; exec /usr/bin/git "$@"`);
      return w.ok(
        `unset PIP_NO_INDEX PIP_FIND_LINKS; PIP_INDEX_URL=${url}/index tue-get install ${target}`,
      );
    };
    w.targets({
      top: named('target arm', 'pip t-a'),
      arm: source('arm'),
      later: named('target leg', 'pip t-private'),
      leg: source('leg'),
      'leg/install.bash': `! grep -q t.private ${w.root}/requests.log || exit 1`,
    });
    await installWhile(awaitRequest('t_a-'), 'top');
    await installWhile('sleep 1.5', 'later');
    expect(installedWheels(w)).toEqual(['t_a-1.0', 't_private-1.0']);
    expect(requested(/\.whl$/)).toHaveLength(2);
  });

  it('are downloaded once, with their dependencies', async () => {
    const { w, requested, awaitRequest, publish, install } = await worldWithIndex();
    publish('index', wheel(w, 't-a', '1.0', 'Requires-Dist: t-needed\n'));
    publish('index', wheel(w, 't-needed'));
    await install('t-a', awaitRequest('t_needed-'));
    expect(installedWheels(w)).toEqual(['t_a-1.0', 't_needed-1.0']);
    expect(requested(/\.whl$/)).toHaveLength(2);
  });

  slow('come from the index that an earlier step has chosen', async () => {
    const { w, url, awaitRequest, publish, install } = await worldWithIndex();
    publish('index', wheel(w, 't-a', '2.0'));
    publish('other', wheel(w, 't-a', '1.0'));
    await install('t-a', `${awaitRequest('t_a-')}export PIP_INDEX_URL=${url}/other`);
    expect(installedWheels(w)).toEqual(['t_a-1.0']);
  });

  slow('are not built before their batch, and a newer sdist still wins over a wheel', async () => {
    const { w, url, awaitRequest, publish, install } = await worldWithIndex();
    for (const name of ['t_sdist', 't_newer', 't_located']) {
      const backend = `import shutil, os
open('${w.home}/built', 'w')
def build_wheel(folder, *_, **__): return os.path.basename(shutil.copy('${wheel(w, name, '2.0')}', folder))`;
      w.write({
        [`${name}-2.0/backend.py`]: backend,
        [`${name}-2.0/pyproject.toml`]:
          '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n',
      });
      await w.ok(`tar czf ${name}-2.0.tar.gz ${name}-2.0`);
      publish('index', `${w.home}/${name}-2.0.tar.gz`);
    }
    publish('index', wheel(w, 't-newer', '1.0'));
    publish('index', wheel(w, 't-last'));
    const needs = `Requires-Dist: t-located @ ${url}/index/t-located/t_located-2.0.tar.gz\nRequires-Dist: t-last\n`;
    publish('index', wheel(w, 't-a', '1.0', needs));
    await install('t-newer t-sdist t-a', `${awaitRequest('t_last-')}[[ ! -e ~/built ]] || exit 1`);
    expect(installedWheels(w)).toEqual([
      't_a-1.0',
      't_last-1.0',
      't_located-2.0',
      't_newer-2.0',
      't_sdist-2.0',
    ]);
  });

  slow('are downloaded once by uv, where it is present', async ({ skip }) => {
    skip(!fs.existsSync(UV), 'uv is not installed');
    const { w, requested, publish, install } = await worldWithIndex();
    w.program('uv', `'${UV}' "$@" && touch ~/uv-ran`);
    publish('index', wheel(w, 't-a'));
    await install(
      't-a',
      `until [[ -e ~/uv-ran ]]; do sleep 0.05; done; : > ${w.root}/requests.log`,
    );
    expect([installedWheels(w), requested(/\.whl$/)]).toEqual([['t_a-1.0'], []]);
    expect(await w.ok('cat dev/.env/venv/lib/*/site-packages/t_a-*/INSTALLER')).toBe('uv');
  });
});
