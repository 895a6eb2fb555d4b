import { describe, expect, it } from 'vitest';
import { manifest, recipe, rosGit } from '../../support/recipes.js';
import { worldWithOurGit } from '../../support/our-git.js';

/** One clone for each name, in `~/NAME`, all wanted by the target `top`. */
async function clones(keysByName: Record<string, object>) {
  const w = await worldWithOurGit();
  const names = Object.keys(keysByName);
  const repos = Object.fromEntries(
    names.map((name) => [name, w.remote(name, { file: 'one', other: '' })]),
  );
  const entries = names.map((name) => ({
    type: 'git',
    url: repos[name].url,
    path: `~/${name}`,
    ...keysByName[name],
  }));
  w.targets({ top: recipe(...entries) });
  const where = (name) =>
    w.ok(`cd ${name}; echo $(git branch --show-current) $(git rev-parse HEAD)`);
  const tip = (name, branch) => `${branch} ${repos[name].git('rev-parse', branch)}`;
  return { w, repos, where, tip };
}

function rewrite(repo) {
  const withdrawn = repo.git('rev-parse', 'HEAD');
  repo.git('commit', '--quiet', '--amend', '--allow-empty', `--message=Instead of ${withdrawn}`);
  repo.commit({ file: `after ${withdrawn}` });
  return withdrawn;
}

describe('a forced push', () => {
  it('is followed by clones without local work, which keep the former commit', async () => {
    const { w, repos, where, tip } = await clones({
      clean: {},
      fetched: {},
      rewound: {},
      edited: {},
      own: {},
      pushed: {},
    });
    repos.rewound.commit({ file: 'mistake' });
    repos.pushed.git('config', 'receive.denyCurrentBranch', 'updateInstead');
    await w.ok('tue-get install top; echo mine > edited/other');
    await w.ok(
      'for name in own pushed; do git -C $name commit -qm mine --allow-empty; done; git -C pushed push -q',
    );
    const before = await Promise.all(['edited', 'own', 'pushed'].map(where));
    const kept = `refs/tue/kept/${rewrite(repos.clean).slice(0, 12)}`;
    for (const name of ['fetched', 'edited', 'own', 'pushed']) rewrite(repos[name]);
    repos.rewound.git('reset', '--hard', 'HEAD~');
    await w.ok(
      'git -C fetched fetch -q; tue-get update --dry-run; test ! -e clean/.git/tue-fetched',
    );

    const output = await w.says('tue-get update');
    for (const name of ['clean', 'fetched', 'rewound'])
      expect(await where(name), name).toBe(tip(name, 'main'));
    expect(await Promise.all(['edited', 'own', 'pushed'].map(where))).toEqual(before);
    expect(output).toMatch(new RegExp(`clean: origin/main was rewritten.*${kept}`));
    expect(output).toMatch(/edited is not up to date: .*uncommitted changes: other/);
    expect(output).toMatch(
      /own is not up to date: .*diverged[^]*pushed is not up to date: .*diverged/,
    );
    expect(await w.ok(`git -C clean show ${kept}:file`)).toBe('one');

    await w.ok('git -C edited checkout -q other; tue-get update');
    expect(await where('edited')).toBe(tip('edited', 'main'));
    await w.ok('tue-get remove top --purge --yes');
    expect(['clean', 'edited', 'own', 'pushed'].map((name) => w.has(name))).toEqual([
      false,
      false,
      true,
      true,
    ]);
  });

  it('is followed by the targets repository, by a moving tag and by a workspace file', async () => {
    const w = await worldWithOurGit();
    const [tagged, listed] = [w.remote('tagged'), w.remote('listed')];
    const top = recipe({ type: 'git', url: tagged.url, path: '~/tagged', version: 'nightly' });
    const targets = w.remote('targets', { 'top/install.yaml': top });
    tagged.git('tag', 'nightly');
    w.write({
      'ws/': '',
      'a.repos': `repositories: {listed: {type: git, url: "${listed.url}", version: HEAD}}`,
    });
    await w.ok(
      `tue-env init-targets dev ${targets.url}; tue-get install top; tue ws import a.repos --dir ws`,
    );
    for (const branch of ['second', 'third']) {
      for (const repo of [tagged, listed, targets]) rewrite(repo);
      tagged.git('tag', '--force', 'nightly');
      for (const repo of [listed, targets]) repo.git('branch', '--move', branch);
      expect(await w.says('tue-get update; tue ws update --dir ws')).not.toContain('warning');
      const heads = await w.ok(
        'for dir in tagged ws/listed dev/.env/targets; do git -C $dir rev-parse HEAD; done',
      );
      expect(heads.split('\n')).toEqual(
        [tagged, listed, targets].map((repo) => repo.git('rev-parse', 'HEAD')),
      );
    }
  });
});

describe('a new default branch', () => {
  it('is followed unless the clone has commits of its own or a version', async () => {
    const keys = {
      renamed: {},
      pruned: {},
      beside: {},
      head: { version: 'HEAD' },
      own: {},
      named: { version: 'main' },
    };
    const { w, repos, where, tip } = await clones(keys);
    await w.ok('tue-get install top; git -C own commit -qm mine --allow-empty');
    const own = await where('own');
    for (const name of ['renamed', 'pruned', 'own']) repos[name].git('branch', '--move', 'trunk');
    for (const name of ['beside', 'head', 'named']) repos[name].git('checkout', '-qb', 'trunk');
    Object.values(repos).forEach(rewrite);
    repos.renamed.git('branch', 'twin');
    const output = await w.says('git -C pruned fetch -q --prune; tue-get update');
    for (const name of ['renamed', 'pruned', 'beside', 'head'])
      expect(await where(name), name).toBe(tip(name, 'trunk'));
    expect([await where('own'), await where('named')]).toEqual([own, tip('named', 'main')]);
    expect(output).toMatch(/renamed: the default branch is now trunk.*the local branch main stays/);
    expect(output).toMatch(/own is not up to date: .*commits of its own/);

    await w.ok('git -C beside checkout -q main');
    w.calls();
    await w.ok('tue-get update');
    expect(
      w.calls().filter((call) => /^git -C \S+\/(renamed|beside|head) /.test(call)),
    ).toHaveLength(3);
    expect(await where('beside')).toBe(tip('beside', 'main'));
  });

  it('is followed by shallow clones, which also get a branch that a recipe names', async () => {
    const { w, repos, where, tip } = await clones({
      renamed: {},
      forced: {},
      other: { version: 'next' },
    });
    for (const [name, repo] of Object.entries(repos)) {
      repo.commit({ file: 'two' });
      repo.branch('unwanted', {});
      await w.ok(`git clone -q --depth 1 ${repo.url} ${name}`);
    }
    repos.renamed.git('branch', '--move', 'trunk');
    repos.other.branch('next', { file: 'next' });
    rewrite(repos.renamed);
    rewrite(repos.forced);
    expect(await w.says('tue-get install top')).not.toContain('warning');
    repos.other.git('checkout', '-q', 'next');
    repos.other.commit({ file: 'later' });
    await w.ok('tue-get update; git -C renamed pull -q');
    for (const [name, branch] of Object.entries({
      renamed: 'trunk',
      forced: 'main',
      other: 'next',
    })) {
      expect(await where(name)).toBe(tip(name, branch));
      expect(await w.ok(`git -C ${name} branch --remotes`)).not.toContain('unwanted');
    }
  });
});

it('places nested clones with versions in either order', async () => {
  const w = await worldWithOurGit();
  const [outer, inner] = [w.remote('outer', { 'data/README': '' }), w.remote('inner')];
  const entry = (repo, path) => ({ type: 'git', url: repo.url, path, version: 'main' });
  w.targets({
    top: recipe(
      entry(outer, '~/a'),
      entry(inner, '~/a/data/in'),
      entry(inner, '~/b/data/in'),
      entry(outer, '~/b'),
    ),
  });
  await w.ok('tue-get install top');
  for (const repo of [outer, inner]) repo.commit({ later: '' });
  await w.ok('tue-get update; ls {a,b}/{later,data/README,data/in/later}');
  const { stdout } = await w.sh('tue ws status --json');
  expect(stdout.match(/"wanted": ?"main"/g)).toHaveLength(4);
});

describe('submodules', () => {
  it('follow every change of upstream, and so does a manifest in one', async () => {
    const w = await worldWithOurGit();
    const outer = w.remote('outer', { 'pkg/package.xml': manifest('a'), 'pkg/x.py': '' });
    const first = w.remote('first', { 'package.xml': manifest('a', 'one') });
    const second = w.remote('second', { 'package.xml': manifest('a', 'two') });
    w.targets({ 'ros-a': rosGit(outer.url, { 'sub-dir': 'pkg' }), one: '', two: '', three: '' });
    await w.ok('tue-get install ros-a');
    const follows = async (change: string, dependency: string) => {
      await w.ok(
        `cd ${outer.dir}; PATH=/usr/bin:/bin; ${change}; git add -A; git commit -qm change`,
      );
      expect((await w.json('tue-get update -n')).targets['ros-a'].dependsOn, change).toContain(
        dependency,
      );
      expect(await w.says('tue-get update'), change).not.toContain('warning');
      expect(w.read('dev/.env/dependencies/ros-a'), change).toContain(dependency);
      await w.ok(`diff -r --exclude=.git ${outer.dir} ${outer.clone} >&2`);
    };
    w.write({ [`${outer.clone}/pkg/__pycache__/x.pyc`]: '', 'three.xml': manifest('a', 'three') });
    await follows(
      `git rm -qr pkg; git submodule -q add ${first.url} pkg; git submodule -q add ../first lib`,
      'one',
    );
    const withdrawn = rewrite(first);
    await follows(
      'git -c submodule.pkg.branch=main submodule -q update --remote pkg; git mv lib moved',
      'one',
    );
    expect(await w.ok(`git -C ${outer.clone}/pkg for-each-ref --contains ${withdrawn}`)).toContain(
      'refs/',
    );
    const drop =
      'git rm -qf pkg; rm -rf .git/modules/pkg; git config --remove-section submodule.pkg';
    await follows(`${drop}; git submodule -q add ${second.url} pkg; git rm -qf moved`, 'two');
    await follows(`${drop}; mkdir pkg; cp ~/three.xml pkg/package.xml`, 'three');
    await follows(`git rm -qr pkg; git submodule -q add ${first.url} pkg`, 'one');
    await w.ok(`tue-get remove ros-a --purge --yes; test ! -e ${outer.clone}`);
  });

  it('of the targets repository are read by a dry run as they will be', async () => {
    const w = await worldWithOurGit();
    const vendor = w.remote('vendor', { 'install.yaml': recipe({ type: 'target', name: 'one' }) });
    const targets = w.remote('targets', { 'one/install.yaml': '', 'two/install.yaml': '' });
    await w.ok(`tue-env init-targets dev ${targets.url}`);
    const planned = async () =>
      (await w.json('tue-get install vendor -n')).targets.vendor.dependsOn;
    targets.git('submodule', 'add', vendor.url, 'vendor');
    targets.commit({});
    expect(await planned()).toEqual(['one']);
    await w.ok('tue-get update');
    vendor.commit({ 'install.yaml': recipe({ type: 'target', name: 'two' }) });
    targets.git('submodule', 'update', '--remote');
    targets.commit({});
    expect(await planned()).toEqual(['two']);
    expect(w.read('dev/.env/targets/vendor/install.yaml')).toContain('one');
  });

  it('with local work keep a clone from moving and from being purged', async () => {
    const { w, repos, where } = await clones({ removed: {}, hidden: {}, noted: {}, filled: {} });
    const inner = w.remote('inner');
    for (const repo of Object.values(repos)) {
      repo.git('submodule', 'add', inner.url, 'lib/sub');
      repo.commit({});
    }
    await w.ok(`tue-get install top; echo mine > removed/lib/sub/README; git -C noted notes add -m mine
      git -C hidden/lib/sub commit -qm mine --allow-empty; git -C hidden submodule -q deinit -f lib/sub
      git -C filled submodule -q deinit lib/sub; echo mine > filled/lib/sub/mine`);
    const before = await where('removed');
    repos.removed.git('rm', '-q', 'lib/sub');
    repos.removed.commit({});
    expect(await w.says('tue-get update')).toMatch(
      /removed is not up to date: .*in the way: lib\/sub/,
    );
    expect([await where('removed'), w.read('removed/lib/sub/README')]).toEqual([before, 'mine\n']);
    const output = await w.says('tue-get remove top --purge --yes');
    expect(Object.keys(repos).filter((name) => !w.has(name))).toEqual([]);
    for (const work of [
      'unpushed commits in .git/modules/lib/sub',
      'git notes',
      'untracked files in lib/sub',
    ])
      expect(output).toContain(work);
  });

  it('that cannot be read fail only the targets that need them, until they can be read', async () => {
    const w = await worldWithOurGit();
    const secret = w.remote('secret', { 'install.yaml': '', 'package.xml': manifest('inside') });
    const source = w.remote('source', { 'package.xml': manifest('outside') });
    const targets = w.remote('targets', {
      'ros2/install.yaml': '',
      'ros-outside/install.yaml': rosGit(source.url),
      'ros-inside/install.yaml': rosGit(source.url, { 'sub-dir': 'vendor' }),
      'needy/install.yaml': recipe({ type: 'target', name: 'vendor' }),
    });
    for (const repo of [source, targets]) {
      repo.git('submodule', 'add', secret.url, 'vendor');
      repo.commit({});
    }
    await w.ok(`mv ${secret.dir} away`);
    const warning = /warning: .* lacks its submodule vendor/g;
    expect(await w.says(`tue-env init-targets dev ${targets.url}`)).toMatch(warning);
    expect((await w.says('tue-get install ros-outside')).match(warning)).toHaveLength(2);
    await w.ok('tue-get update --offline');
    for (const name of ['needy', 'ros-inside'])
      expect(await w.fails(`tue-get install ${name}`)).toContain('the submodule vendor is needed');
    expect(await w.says(`mv away ${secret.dir}; tue-get install needy ros-inside`)).not.toContain(
      'warning',
    );
  });
});
