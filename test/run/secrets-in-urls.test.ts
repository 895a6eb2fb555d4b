import fs from 'node:fs';
import { expect, it } from 'vitest';
import { installedWheels, quickVenv, wheel } from '../support/packages.js';
import { recipe } from '../support/recipes.js';
import { serve } from '../support/server.js';
import { world } from '../support/world.js';

it('a wheel behind a signed link is locked and purged', async () => {
  const w = await world();
  await quickVenv(w);
  const link = '/t_py-1.0-py3-none-any.whl?sig=hush%2F';
  const server = await serve({ [link]: fs.readFileSync(wheel(w, 't-py')) });
  w.targets({ top: recipe({ type: 'pip', name: server.url + link }) });
  await w.ok('tue-get install top; tue-get lock; tue-get check');
  expect((await w.json('tue-get lock')).packages.pip).toEqual({ 't-py': '1.0' });
  expect(w.read('dev/.env/state.json') + w.read('dev/tue.lock')).not.toContain('hush');
  await w.ok('tue-get remove top --purge --yes');
  expect(installedWheels(w)).toEqual([]);
});

it("an archive behind a signed link matches its entry in a workspace's file", async () => {
  const w = await world({ empty: true });
  await w.ok('mkdir ws sdk; touch sdk/a; tar czf sdk.tgz sdk');
  const server = await serve({ '/sdk.tgz?sig=hush': fs.readFileSync(`${w.home}/sdk.tgz`) });
  await w.ok(
    `tue ws set sdk '${server.url}/sdk.tgz?sig=hush' --type tar --dir ws; tue ws update --dir ws`,
  );
  expect(await w.ok('tue ws update --dir ws')).toBe('Nothing to change');
});
