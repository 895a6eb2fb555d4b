import { expect, it } from 'vitest';
import { maskSecrets, scriptWithoutSecrets, withoutSecrets } from '../../src/base/secrets.js';

it.each([
  ['https://token@forge.test/a.git', 'https://***@forge.test/a.git'],
  ['https://me:a/b+c=@forge.test/a.git', 'https://***@forge.test/a.git'],
  ['https://forge.test/a?private_token=hush&b=1', 'https://forge.test/a?private_token=***&b=1'],
  [
    'https://forge.test/a?sp=r&sig=a/b%3D#sha256=0123456789',
    'https://forge.test/a?sp=r&sig=***#sha256=0123456789',
  ],
  [
    'https://forge.test/?X-Amz-Credential=AKIA&q=0123456789',
    'https://forge.test/?X-Amz-Credential=***&q=***',
  ],
  ['https://forge.test/a?0123456789', 'https://forge.test/a?***'],
  ['https://forge.test/a?file=b?key=hush', 'https://forge.test/a?file=***'],
  ['GET /simple/a/?access=0123456789: refused', 'GET /simple/a/?access=***: refused'],
  ['a --config-settings=api-key=hush -C jobs=4', 'a --config-settings=api-key=*** -C jobs=4'],
])('masks %s', (url, masked) => {
  expect(maskSecrets(`cannot clone '${url}'`)).toBe(`cannot clone '${masked}'`);
  expect(maskSecrets(masked)).toBe(masked);
});

it.each([
  'ssh://git@forge.test:22/a.git',
  'git+https://forge.test:8443/a.git@v1',
  'git+http://[::1]/a.git@v1',
  'https://keys.test/pks/lookup?op=get&search=0xF42ED6FBAB17C654',
  'https://forge.test/a.tgz?ref=release-1&v=10.12.1&download',
  '/repos/forge.test/a.tgz?key=***/package',
  'Did you mean /opt/ros?',
])('leaves %s', (url) => expect(maskSecrets(url)).toBe(url));

it('takes every login out of a name that is stored', () => {
  expect(withoutSecrets('a -i https://me:1@one.test/ -f https://me:2@two.test/')).toBe(
    'a -i https://one.test/ -f https://two.test/',
  );
});

it("keeps a script's variables and syntax", () => {
  expect(
    scriptWithoutSecrets('a=$(curl https://one.test/a?token=$TOKEN&sig=hush); b=c/d?e=0123456789'),
  ).toBe('a=$(curl https://one.test/a?token=$TOKEN&sig=***); b=c/d?e=0123456789');
});
