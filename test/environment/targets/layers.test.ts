import { expect, it } from 'vitest';
import { named } from '../../support/recipes.js';
import { PROJECT, world } from '../../support/world.js';

async function layered() {
  const w = await world();
  const base = w.remote('public', {
    'top/install.yaml': named('target lib'),
    'lib/install.yaml': '',
    'lib/install.bash': 'touch ~/public',
    'lib/setup': 'export LIB=public',
  });
  const team = w.remote('team', {
    'lib/install.yaml': named('target secret'),
    'lib/setup': 'export LIB=private',
    'secret/install.yaml': named('system bash'),
  });
  await w.ok(`tue-env init-targets ${base.url}; tue targets add ${team.url}; tue-get install top`);
  return { w, team };
}

it('lets the highest layer give a target all of its files, and says which won', async () => {
  const { w } = await layered();
  expect([
    await w.ok('tue-get list-installed -a; tue env run -- printenv LIB'),
    w.has('public'),
  ]).toEqual(['lib\nsecret\ntop\nprivate', false]);
  expect(await w.ok('tue-get show lib')).toContain("lib is from the layer 'team', over 'base'");
  expect(await w.ok('tue-get why lib')).toContain("from the layer 'team', over 'base'");
  w.write({ 'mine/lib/install.yaml': '' });
  expect(await w.ok('tue targets add mine >&2; tue targets list')).toMatch(
    /^base +2 targets +\w{12} +file:.*\nteam .*\nmine +1 target +\/.*mine$/,
  );
  expect(
    await w.ok(
      'tue targets remove mine >&2; tue targets remove team >&2; ls mine; tue env run -- printenv LIB',
    ),
  ).toBe('lib\npublic');
});

it('updates, locks and syncs every layer', async () => {
  const { w, team } = await layered();
  await w.ok('tue-get lock');
  team.commit({ 'secret/install.yaml': named('target newer'), 'newer/install.yaml': '' });
  expect(await w.ok('tue-get update >&2; tue-get list-installed -a')).toContain('newer');
  expect(await w.fails('tue-get lock --check')).toContain('repository layer team is at');
  await w.ok(
    `tue-env init two two --create-virtualenv=false --targets-url=file://${w.root}/remotes/public`,
  );
  expect(Object.keys((await w.json('tue-get sync -e two dev/tue.lock --dry-run')).targets)).toEqual(
    ['lib', 'secret', 'top'],
  );
  expect(w.has('two/.env/layers')).toBe(false);
  await w.ok('tue-get sync -e two dev/tue.lock; tue-get lock -e two');
  expect(w.read('two/tue.lock')).toBe(w.read('dev/tue.lock'));
});

it('records a layer that a sync takes away, so that a rollback brings it back', async () => {
  const { w } = await layered();
  const said = await w.says(
    `tue-get lock; tue targets add ${w.remote('more').url}; tue-get sync; tue-get rollback`,
  );
  expect(said).toMatch(/layers are now: team \(before: team, more\)[^]*layers are now: team, more/);
  expect(w.list('dev/.env/installed')).toEqual(['top']);
});

it('keeps a removed layer that holds local work', async () => {
  const { w } = await layered();
  w.write({ 'dev/.env/layers/team/new/install.yaml': 'mine' });
  expect(
    await w.ok('tue targets remove team >&2; cat dev/.env/layer-team.*/new/install.yaml'),
  ).toBe('mine');
});

it('refuses a repository that needs a later release', async () => {
  const { w, team } = await layered();
  team.commit({ '.tue.yaml': '# why\nrequires: 99.1\n' });
  expect(await w.fails('tue-get update')).toMatch(
    /\.tue.yaml:2:11: the targets of 'team' need tue-env-ts 99.1.0 or later/,
  );
  await w.fails(`tue targets add ${team.url} --name again`);
  expect(w.list('dev/.env/layers')).toEqual(['team']);
});

it("clones a private URL through the user's git settings, and shows or stores no token", async () => {
  const w = await world();
  const url = 'https://robot:s3cret@127.0.0.1:1/team.git';
  const said =
    await w.says(`git config --global 'url.${w.remote('team', { 'a/install.yaml': '' }).url}.insteadOf' ${url}
    tue targets add ${url} --debug; tue-get install a; tue targets list; tue-get lock --json; tue-get history --json
    tue targets add ${url}x --name other || cat .cache/tue/logs/* dev/.env/*.json`);
  expect(said).toContain('"https://127.0.0.1:1/team.git"');
  expect(said).not.toContain('s3cret');
});

it('opens a list of layers of format 1', async () => {
  const w = await world();
  w.write({ 'dev/.env/layers/team/a/install.yaml': '' });
  await w.ok(`cp '${PROJECT}/test/fixtures/layers-1.json' dev/.env/layers.json; tue-get install a`);
  expect(w.list('dev/.env/installed')).toEqual(['a']);
});
