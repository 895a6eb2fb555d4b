import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { quickVenv, wheel } from '../support/packages.js';
import { recipe } from '../support/recipes.js';
import { serve } from '../support/server.js';
import { world } from '../support/world.js';

const QUERY = '?ref=main&X-Amz-Credential=hush-one&whatever=hush-two';

describe('a secret in a recipe', () => {
  it('is written nowhere, and check, sync, rollback and purge still work', async () => {
    const w = await world();
    await quickVenv(w);
    wheel(w, 't-py');
    await w.ok('mkdir sdk; echo 1 > sdk/version; tar czf sdk.tgz sdk');
    const server = await serve({ [`/sdk.tgz${QUERY}`]: fs.readFileSync(`${w.home}/sdk.tgz`) });
    const index = server.url.replace('//', '//bot:hush-three@');
    w.targets({
      top: recipe(
        { type: 'tar', url: `${server.url}/sdk.tgz${QUERY}` },
        {
          type: 'pip',
          name: `t-py --extra-index-url ${index}/a --extra-index-url ${index}/b --config-settings licence_key=hush-four`,
        },
      ),
    });
    const archive = 'dev/repos/127.0.0.1/sdk.tgz?ref=main&X-Amz-Credential=***&whatever=***';
    const hasPackage = 'dev/.env/venv/bin/python -m pip show -q t-py';
    const said =
      await w.says(`tue-get install top --dry-run --json; tue-get install top --debug; tue-get update
      tue-get lock; tue-get check --lock dev/tue.lock; tue-get history --json; tue ws export
      tue targets site -o site; tue-get remove top --purge --yes`);
    expect([w.has(archive), (await w.sh(hasPackage)).status]).toEqual([false, 1]);
    await w.ok(
      `tue-get rollback; ${hasPackage}; tue-get remove top --purge --yes; tue-get sync --strict; ${hasPackage}`,
    );
    expect(w.read(`${archive}/version`)).toBe('1\n');
    expect(said).not.toContain('hush');
    expect(
      await w.ok('grep -rlaE --exclude-dir=targets "hush-" . || :; find . -name "*hush*"'),
    ).toBe('');
  });

  it('leaves a state of an earlier release at the next run', async () => {
    const w = await world();
    w.targets({ old: '', fresh: '' });
    const want = {
      kind: 'pip',
      name: 'a -i https://bot:hush@example.org/simple',
      file: 'install.yaml',
    };
    await w.ok('tue-get install old');
    w.write({
      'dev/.env/state.json': JSON.stringify({ version: 1, wants: { old: [want] }, added: {} }),
    });
    await w.ok('tue-get install fresh');
    expect(JSON.parse(w.read('dev/.env/state.json')).wants.old[0].name).toBe(
      'a -i https://example.org/simple',
    );
  });
});
