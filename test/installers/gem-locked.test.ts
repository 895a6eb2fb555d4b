import { describe, expect, it } from 'vitest';
import { gem } from '../../src/installers/gem/gem.js';
import { slow } from '../support/cases.js';
import { hasThrowawayRoot, world } from '../support/world.js';
import { machine, sha256, versionsIn } from './locking.js';

/** `npm run test:slow` runs these too. */

/** Publishes gems, each given as its name, its version and its dependencies. */
async function publish(w, gems: string[], summary = 't') {
  w.write({
    '.gemrc': `:sources: ["file://${w.home}/source"]\ngem: --no-document\n`,
    'source/gems/': '',
    'publish.rb': `require "rubygems/package"; require "rubygems/indexer"
      ARGV.map(&:split).each do |name, version, *needs|
        spec = Gem::Specification.new(name, version) { |s| s.summary = "${summary}"; s.authors = ["t"] }
        needs.each { |need| spec.add_runtime_dependency(need) }
        Dir.chdir("source/gems") { Gem::Package.build(spec, true) }
      end
      Gem::Indexer.new("source").generate_index`,
  });
  await w.ok(`ruby publish.rb ${gems.map((one) => `'${one}'`).join(' ')}`);
}

function gemHome(w, name: string, variables = {}) {
  const has = () => w.list(`${name}/specifications`).map((one) => one.replace('.gemspec', ''));
  return { ...machine(w, gem, { GEM_HOME: `${w.home}/${name}`, ...variables }), has };
}

/** tgem needs tdep, and json, which is a part of Ruby. */
async function lockedWorld() {
  const w = await world();
  await publish(w, ['tgem 1.0 tdep json', 'tdep 1.0']);
  const laptop = gemHome(w, 'laptop');
  expect(await laptop.install(['tgem'])).toEqual([]);
  return { w, laptop, lock: await laptop.lock(['tgem']) };
}

// As another user, gem would run through sudo.
describe.skipIf(!hasThrowawayRoot)('locked gems', () => {
  it('come with their dependencies, from verified files', async () => {
    const { w, lock } = await lockedWorld();
    const file = `${w.home}/source/gems/tdep-1.0.gem`;
    expect(versionsIn(lock)).toEqual(['tdep 1.0', 'tgem 1.0']);
    expect(lock.tdep).toMatchObject({ dependency: true, sha256: sha256(file) });
    await publish(w, ['tdep 2.0']);
    const robot = gemHome(w, 'robot');
    const wrong = { ...lock, tdep: { ...lock.tdep, sha256: '0'.repeat(64) } };
    const [error] = await robot.sync(wrong, ['tgem'], { strict: true });
    expect(error.message).toBe(
      `the gem tdep 1.0 has the SHA-256 ${sha256(file)}, but the lock has ${'0'.repeat(64)}`,
    );
    expect([error.code, robot.has()]).toEqual(['checksum', []]);
    expect(await robot.sync(lock, ['tgem'], { strict: true })).toEqual([]);
    expect(robot.has()).toEqual(['tdep-1.0', 'tgem-1.0']);
  });

  slow('install offline from a folder, also after gem has lost its copies', async () => {
    const { w, laptop, lock } = await lockedWorld();
    await w.ok('rm laptop/cache/tdep-1.0.gem');
    expect(await laptop.lock(['tgem'])).toEqual(lock);
    const folder = `${w.home}/my pack`;
    expect(await laptop.download(lock, ['tgem'], folder)).toEqual([]);
    await w.ok('rm -r source');
    const robot = gemHome(w, 'robot', { TUE_OFFLINE: 'true' });
    expect(await robot.sync(lock, ['tgem'], { strict: true, folder })).toEqual([]);
    expect(robot.has()).toEqual(['tdep-1.0', 'tgem-1.0']);
  });

  slow(
    'give way to another version of a dependency that is gone, unless the sync is strict',
    async () => {
      const { w, lock } = await lockedWorld();
      await w.ok('rm source/gems/tdep-1.0.gem');
      await publish(w, ['tdep 2.0', 'tgem 2.0']);
      const robot = gemHome(w, 'robot');
      const [error] = await robot.sync(lock, ['tgem'], { strict: true });
      expect(error.message).toContain('gem finds no locked tdep');
      expect(error.context.hint).toContain('tue-get pack');
      expect(await robot.sync(lock, ['tgem'])).toEqual([]);
      expect(robot.has()).toEqual(['tdep-2.0', 'tgem-1.0']);
    },
  );

  slow('get their dependencies where the lock has only the named gems', async () => {
    const { w } = await lockedWorld();
    const robot = gemHome(w, 'robot');
    const options = { strict: true, coverage: 'named' };
    expect(await robot.sync({ tgem: { version: '1.0' } }, ['tgem'], options)).toEqual([]);
    expect(robot.has()).toEqual(['tdep-1.0', 'tgem-1.0']);
  });

  it("have gem's version where a stand-in for gem belongs to another Ruby", async () => {
    const w = await world();
    w.program('gem', '[[ $1 != list ]] || echo "json (0.1)"');
    expect(await gemHome(w, 'laptop').lock(['json'])).toEqual({ json: { version: '0.1' } });
  });

  it('keep only their version, with a warning, where a stand-in for gem gives no file', async () => {
    const w = await world();
    w.program('gem', '[[ $1 != list ]] || echo "tgem (1.0)"');
    const laptop = gemHome(w, 'laptop');
    const lock = await laptop.lock(['tgem']);
    expect(lock).toEqual({ tgem: { version: '1.0' } });
    expect(await laptop.download(lock, ['tgem'], `${w.home}/pack`)).toEqual(['tgem']);
    expect(laptop.warnings).toHaveLength(2);
  });
});
