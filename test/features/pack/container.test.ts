import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { TueError } from '../../../src/base/error.js';
import { unpackPack, verifyPack, writePack } from '../../../src/features/pack/container.js';
import { requireSpace } from '../../../src/features/pack/space.js';
import { sumOf, writeSealedTar } from '../../../src/host/archive/sealed-tar.js';
import '../../support/seed.js';
import { PROJECT } from '../../support/world.js';
import { writeFiles } from '../../support/write-files.js';

const FIXTURE = `${PROJECT}/test/fixtures/pack-1.tar`;
const LONG_NAME = `packages/pip/${'wheel'.repeat(40)}.whl`;

function scratch() {
  const dir = fs.mkdtempSync(path.join(tmpdir(), 'tue-test-'));
  onTestFinished(() => fs.rmSync(dir, { recursive: true }));
  return dir;
}

/** A pack with the fixture's lock, and its members as files. */
async function smallPack() {
  const dir = scratch();
  const { manifest } = await unpackPack(FIXTURE, dir);
  writeFiles(dir, { [LONG_NAME]: 'content', empty: '', 'work/': '' });
  const names = ['tue.lock', LONG_NAME, 'empty'];
  const files = new Map(names.map((name) => [name, `${dir}/${name}`]));
  const file = `${dir}/pack.tar`;
  const { sha256 } = await writePack(file, manifest, files, `${dir}/work`);
  fs.copyFileSync(`${dir}/work/tue-pack.json`, `${dir}/tue-pack.json`);
  return { dir, file, sha256, names: ['tue-pack.json', ...names] };
}

it('writes a tar that tar reads', async () => {
  const { file, sha256, names } = await smallPack();
  const listing = execFileSync('tar', ['-tf', file], { encoding: 'utf8' });
  expect(listing.trim().split('\n')).toEqual([...names, 'SHA256']);
  const to = scratch();
  expect((await unpackPack(file, to)).sha256).toBe(sha256);
  expect(fs.readFileSync(`${to}/${LONG_NAME}`, 'utf8')).toBe('content');
});

it('refuses a pack with any byte changed, cut off or added', async () => {
  const { file } = await smallPack();
  const whole = fs.readFileSync(file);
  const position = fc.nat(whole.length - 1);
  const flipped = fc.tuple(position, fc.nat(7)).map(([at, bit]) => {
    const bytes = Buffer.from(whole);
    bytes[at] ^= 1 << bit;
    return bytes;
  });
  const cut = position.map((at) => whole.subarray(0, at - (at % 2 ? 0 : at % 512)));
  const longer = fc.constantFrom(1, 512).map((more) => Buffer.concat([whole], whole.length + more));
  const isRefused = async (bytes: Buffer) => {
    fs.writeFileSync(file, bytes);
    await expect(verifyPack(file)).rejects.toBeInstanceOf(TueError);
  };
  const damaged = fc.oneof({ arbitrary: flipped, weight: 6 }, cut, longer);
  await fc.assert(fc.asyncProperty(damaged, isRefused));
});

it.each([
  ['a changed member', 'does not have its checksum', { change: 'empty' }],
  ['an extra member', '"extra" was added to it', { add: 'extra' }],
  ['a member outside the folder', '"../outside" was added to it', { add: '../outside' }],
  ['a listed member outside the folder', 'is not a path inside', { list: '../outside' }],
  ['a missing member', 'it lacks "empty"', { drop: 'empty' }],
])(
  'refuses %s, also under a new last checksum',
  async (_, message, how: Record<string, string>) => {
    const { dir, names } = await smallPack();
    if (how.change) writeFiles(dir, { [how.change]: 'other' });
    if (how.list) {
      const text = fs.readFileSync(`${dir}/tue-pack.json`, 'utf8');
      writeFiles(dir, { 'tue-pack.json': text.replace('"empty"', `"${how.list}"`) });
    }
    const sources = names.filter((name) => name !== how.drop).map((name) => [name, name]);
    if (how.add ?? how.list) sources.push([how.add ?? how.list, 'empty']);
    const members = [];
    for (const [name, source] of sources) {
      members.push({ name, file: `${dir}/${source}`, ...(await sumOf(`${dir}/${source}`)) });
    }
    await writeSealedTar(`${dir}/altered.tar`, members, () => new Error());
    await expect(unpackPack(`${dir}/altered.tar`, `${dir}/out`)).rejects.toThrow(message);
    expect(fs.existsSync(`${dir}/outside`)).toBe(false);
  },
);

it('says how much space is lacking', () => {
  expect(() => requireSpace(scratch(), 9e14, 'the pack', '')).toThrow(/needs 900.0 TB in .* free/);
});
