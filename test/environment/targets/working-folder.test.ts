import { expect, it } from 'vitest';
import { named } from '../../support/recipes.js';
import { world } from '../../support/world.js';

async function withOwnLayer() {
  const w = await world();
  w.targets({ chalk: '', sponge: '' });
  const upstream = w.remote('team', { 'board/install.yaml': named('target chalk') });
  await w.ok(`git clone -q ${upstream.url} team; tue targets add ~/team; tue-get install board`);
  return { w, upstream };
}

it("uses a maintainer's folder as it stands, names its files in errors, and never pulls it", async () => {
  const { w, upstream } = await withOwnLayer();
  upstream.commit({ 'board/install.yaml': '' });
  w.write({
    'team/board/install.yaml': named('target sponge'),
    'team/board/setup': 'export BOARD=new',
  });
  const before = await w.ok('git -C team for-each-ref');
  expect(await w.ok('tue-get update >&2; tue-get list-installed -a; tue run printenv BOARD')).toBe(
    'board\nsponge\nnew',
  );
  expect(await w.ok('git -C team for-each-ref')).toBe(before);

  w.write({ 'team/board/install.yaml': named('sytsem ruler') });
  expect(await w.fails('tue-get update')).toContain(`${w.home}/team/board/install.yaml:1:9`);
  await w.ok('tue targets remove team; test -f team/board/setup');
});

it("syncs to a locked commit without moving the maintainer's folder, and then follows it again", async () => {
  const { w } = await withOwnLayer();
  await w.ok('tue-get lock');
  w.write({ 'team/board/install.yaml': named('target sponge') });
  const head = await w.ok('git -C team commit -qam sponge; git -C team rev-parse HEAD');
  const installed = (run: string) => w.ok(`tue-get ${run} >&2; tue-get list-installed -a`);
  expect(await installed('update')).toBe('board\nsponge');
  expect(Object.keys((await w.json('tue-get sync --dry-run')).targets)).toEqual(['board', 'chalk']);
  expect(await installed('sync')).toBe('board\nchalk');
  expect(await w.ok('tue-get check --lock >&2; git -C team rev-parse HEAD')).toBe(head);

  w.write({ 'team/board/install.yaml': '' });
  expect(await installed('update')).toBe('board');
});

it('says when a layer that is a clone of a folder lacks the edits there', async () => {
  const { w } = await withOwnLayer();
  await w.ok('rm dev/.env/layers/team; git clone -q ~/team dev/.env/layers/team; touch team/new');
  expect(await w.says('tue-get update')).toContain(
    `lacks the uncommitted changes in ${w.home}/team`,
  );
});
