import { expect, it } from 'vitest';
import { wheel } from '../support/packages.js';
import { named } from '../support/recipes.js';
import { bootstrap, expectLifeCycle, VENV_PYTHON } from './life-cycle.js';
import { enterRoot } from './root.js';

it('Debian 11, which stands for Ubuntu 20.04: a user installs, locks, updates, syncs and purges', async (context) => {
  const root = await enterRoot(context, 'debian-11');
  const targets = await bootstrap(root, {
    'python/install.yaml': named('pip requests', 'pip ruamel.yaml'),
  });
  expect(await root.ok(`${VENV_PYTHON} --version`)).toMatch(/^Python 3\.9\./);
  await expectLifeCycle(root, targets);

  // This pip has its own copy of requests on its path, and this Python does not match a dot in a name to a dash.
  wheel(root.world, 'requests', '99.0');
  wheel(root.world, 'ruamel.yaml', '1.0');
  await root.ok('tue-get install python');
  const versions =
    'from importlib.metadata import version; print(version("requests"), version("ruamel.yaml"))';
  expect(await root.ok(`${VENV_PYTHON} -c '${versions}'`)).toBe('99.0 1.0');
  await root.ok('tue-get lock; tue-get sync');
  const again = await root.says('tue-get sync --debug');
  expect(again).toContain('nothing changed');
  expect(again).not.toContain('pip install');
}, 900_000);
