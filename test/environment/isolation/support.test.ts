import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { environmentAt } from '../../../src/environment/environment.js';
import {
  ownArchitecture,
  sourceLineOf,
  suitesOf,
} from '../../../src/environment/isolation/archives.js';
import { systemOf } from '../../../src/environment/isolation/system.js';
import { firstSubordinateId, idMap } from '../../../src/host/root/ids.js';
import { checkNode, explainRefusal } from '../../../src/host/root/support.js';
import { bootstrapCommand, officialArchive } from '../../../src/installers/apt/bootstrap.js';
import { tinyWorld } from '../../support/isolated.js';
import { PROJECT, world } from '../../support/world.js';

it('maps every id of a system once, and the user to themselves', () => {
  const own = fc.oneof(fc.constantFrom(1, 1000, 65535, 65536), fc.integer({ min: 1, max: 99_999 }));
  fc.assert(
    fc.property(own, fc.nat(65535), (user, id) => {
      const outside = (one) =>
        idMap(user, 100_000)
          .filter(([first, , count]) => one >= first && one < first + count)
          .map(([first, mapped]) => mapped + one - first);
      expect([outside(user), outside(id)]).toEqual([[user], [id === user ? user : 100_000 + id]]);
    }),
  );
  expect(firstSubordinateId('ann:1:10\r\nbob:7:65536\r\n1000:9:65536\r\n', ['ann', '1000'])).toBe(
    9,
  );
});

it.each([
  [
    { '/proc/sys/kernel/apparmor_restrict_unprivileged_userns': '1\n' },
    /^AppArmor/,
    /userns,[^]*apparmor_parser/,
  ],
  [
    { '/proc/sys/kernel/unprivileged_userns_clone': '0\n' },
    /userns_clone is 0/,
    /sysctl \S+_clone=1/,
  ],
  [{ '/.dockerenv': '' }, /^this container/, /--privileged/],
  [{}, /^the kernel refuses/, /RestrictNamespaces/],
])('explains a refused namespace, with a stand-in for the files %j', (files, message, hint) => {
  const error = explainRefusal('', (file) => files[file], false);
  expect(error.message).toMatch(message);
  expect(error.context.hint).toMatch(hint);
});

it('explains a kernel that really refuses, and leaves nothing behind', async (context) => {
  const { w, flags } = await tinyWorld(context, 'root');
  const forbidding = (command) =>
    `unshare --user --map-root-user sh -c 'echo 0 > /proc/sys/user/max_mnt_namespaces; ${command}'`;
  const refusal =
    /forbids the namespaces that an isolated environment needs\n.*(sysctl|--privileged)/;
  expect(await w.fails(forbidding(`tue-env init box box ${flags}`))).toMatch(refusal);
  expect(w.has('box')).toBe(false);
  await w.ok(`tue-env init box box ${flags}`);
  expect(await w.fails(forbidding('tue run box -- id'))).toMatch(refusal);
});

it("refuses a Node that needs the machine's libraries", () => {
  const line = (file) => `7f00-7f01 r-xp 00000000 fe:00 12     ${file}\n`;
  expect(() => checkNode(line('/usr/lib/x86_64-linux-gnu/libnode.so.115'))).toThrow(
    'libnode.so.115',
  );
  expect(() =>
    checkNode(
      line('/usr/lib/x86_64-linux-gnu/libstdc++.so.6') + line('/home/a/env/lib/libuv.so.1'),
    ),
  ).not.toThrow();
});

it("asks for an Ubuntu root in words that mmdebstrap's manual has", (context) => {
  const manual = spawnSync('sh', ['-c', 'pod2text "$(command -v mmdebstrap)"'], {
    encoding: 'utf8',
  });
  const keyring = '/usr/share/keyrings/ubuntu-archive-keyring.gpg';
  const mirror = 'http://example.org/ubuntu';
  const sources = suitesOf({ os: 'focal', mirror }).map((suite) =>
    sourceLineOf(suite, 'focal', keyring),
  );
  const request = {
    os: 'focal',
    architecture: 'arm64',
    variant: 'apt',
    packages: ['sudo'],
    sources,
    output: '/base.tar',
  } as const;
  const command = bootstrapCommand(request, '/apt.conf', false);
  expect(command).toEqual([
    ...[
      'mmdebstrap',
      '--variant=apt',
      '--mode=unshare',
      '--architectures=arm64',
      '--aptopt=/apt.conf',
      '--include=sudo',
    ],
    ...['--', 'focal', '/base.tar'],
    ...['focal', 'focal-updates', 'focal-security'].map(
      (suite) =>
        `deb [signed-by=${keyring}] ${mirror} ${suite} main restricted universe multiverse`,
    ),
  ]);
  expect(officialArchive('focal', 'arm64')).toBe('http://ports.ubuntu.com/ubuntu-ports');
  expect(spawnSync('dpkg', ['--print-architecture'], { encoding: 'utf8' }).stdout).toBe(
    `${ownArchitecture()}\n`,
  );

  context.skip(spawnSync('mmdebstrap', ['--version']).status !== 0, 'mmdebstrap is not installed');
  for (const option of command.filter((word) => /^--\w/.test(word)))
    expect(manual.stdout).toContain(option.replace(/=.*/, '='));
});

it('opens a system record of format 1, and refuses flags that name no release or archive', async () => {
  const w = await world();
  await w.ok(`cp '${PROJECT}/test/fixtures/system-1.json' dev/.env/system.json`);
  expect(systemOf(environmentAt('dev', w.dir))).toEqual({ version: 1, os: 'focal' });
  expect(await w.fails('tue-get update')).toContain("the root of the environment 'dev' is gone");
  expect(await w.fails('tue-env init a a --isolated --os nobel', 2)).toContain(
    "Did you mean 'noble'?",
  );
  expect(
    await w.fails("tue-env init a a --isolated --mirror '[trusted=yes] http://example.org'", 2),
  ).toContain('is not the URL');
  await w.fails('tue-env init a a --os noble', 2);
});
