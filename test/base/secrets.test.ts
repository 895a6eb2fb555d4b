import { expect, it } from 'vitest';
import { maskSecrets } from '../../src/base/secrets.js';

it.each([
  ['https://token@forge.test/a.git', 'https://***@forge.test/a.git'],
  ['https://me:a/b+c=@forge.test/a.git', 'https://***@forge.test/a.git'],
  ['https://forge.test/a?private_token=hush&b=1', 'https://forge.test/a?private_token=***&b=1'],
])('masks %s', (url, masked) => {
  expect(maskSecrets(`cannot clone '${url}'`)).toBe(`cannot clone '${masked}'`);
});

it.each(['ssh://git@forge.test:22/a.git', 'git+https://forge.test:8443/a.git@v1', 'git+http://[::1]/a.git@v1'])(
  'leaves %s',
  (url) => expect(maskSecrets(url)).toBe(url),
);
