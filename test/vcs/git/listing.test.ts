import { describe, expect, it } from 'vitest';
import { cases, slow } from '../../support/cases.js';
import { worldWithOurGit } from '../../support/our-git.js';
import { recipe } from '../../support/recipes.js';

/** One clone in `~/NAME` for each name. A stand-in for ssh runs `~/before`, and serves the remotes. */
async function forge(names: string[], server = 'https://forge.test') {
  const w = await worldWithOurGit();
  w.program(
    'ssh',
    'request=${@: -1}; [[ ! -f ~/before ]] || source ~/before; eval "/usr/bin/git ${request#git-}"',
  );
  w.write({ '.config/git/config': '[url "ssh://forge.test"]\ninsteadOf = https://forge.test\n' });
  const repos = Object.fromEntries(names.map((name) => [name, w.remote(name, { file: 'one' })]));
  const urlOf = (name) => server + repos[name].dir;
  const entries = names.map((name) => ({ type: 'git', url: urlOf(name), path: `~/${name}` }));
  w.targets({ top: recipe(...entries) });
  /** Runs an update, and tells which clones fetched from their remote. */
  const update = async (flags = '', variables = {}) => {
    w.calls();
    const output = await w.says(`tue-get update ${flags}`, variables);
    const calls = w.calls();
    const callsIn = (name) => calls.filter((call) => call.startsWith(`git -C ${w.home}/${name} `));
    const ran = (word) => names.filter((name) => callsIn(name).some((call) => call.includes(word)));
    const contacts = calls.filter((call) => call.startsWith('ssh ')).length;
    return { output, fetched: ran(' fetch '), listed: ran(' ls-remote -- '), contacts };
  };
  return { w, repos, urlOf, update };
}

/** Each is bash, in which `up` is git in the remote and `git` is git in the clone. */
const CHANGES: Record<string, { before?: string; change: string; fetches: boolean }> = {
  nothing: { before: 'up branch side; up tag -am v v1', change: ':', fetches: false },
  commit: { change: 'up commit --allow-empty -m two', fetches: true },
  forced: { change: 'up commit --amend -m other', fetches: true },
  'new-branch': { change: 'up branch side', fetches: true },
  'deleted-branch': { before: 'up branch side', change: 'up branch -D side', fetches: true },
  'new-tag': { change: 'up tag -am v v1', fetches: true },
  'deleted-tag': { before: 'up tag v1', change: 'up tag -d v1', fetches: false },
  'tag-deleted-here': { before: 'up tag v1', change: 'git tag -d v1', fetches: true },
  'tag-on-no-branch': { change: 'up tag v1 $(up commit-tree -m x HEAD^{tree})', fetches: false },
  'no-tags': { change: 'git config remote.origin.tagOpt --no-tags; up tag v1', fetches: false },
  'new-default': {
    before: 'up branch next $(up commit-tree -p HEAD -m x HEAD^{tree})',
    change: 'up checkout next',
    fetches: true,
  },
  'pull-request': { change: 'up update-ref refs/pull/1/head HEAD', fetches: false },
  'own-refspec': {
    before: 'git config --add remote.origin.fetch "+refs/pull/*/head:refs/remotes/origin/pr/*"',
    change: 'up update-ref refs/pull/1/head HEAD',
    fetches: true,
  },
  'own-fetch': { change: 'up commit --allow-empty -m two; git fetch', fetches: true },
  'other-branch-of-narrow': {
    before: 'git remote set-branches origin main',
    change: 'up branch side',
    fetches: false,
  },
  'lost-commit': {
    before: 'up branch side $(up commit-tree -m x HEAD^{tree})',
    change: 'rm -f .git/objects/$(git rev-parse origin/side | sed "s,..,&/,")',
    fetches: true,
  },
};

describe('an update asks the remotes for their refs', () => {
  it('fetches only where that changes something, and ends as a fetch everywhere does', async () => {
    const names = Object.keys(CHANGES);
    const { w, repos, update } = await forge(names);
    const inEach = (codeOf) =>
      w.ok(
        names
          .map(
            (name) =>
              `cd ~/${name}; up() { git -C ${repos[name].dir} "$@"; }; ${codeOf(name) ?? ':'}`,
          )
          .join('\n'),
      );
    await w.ok('tue-get install top');
    await inEach((name) => CHANGES[name].before);
    await update();
    await inEach((name) => CHANGES[name].change);
    await w.ok(`mkdir saved; cp -a ${names.join(' ')} saved`);
    const state = () =>
      inEach(() => 'pwd; git symbolic-ref HEAD; git for-each-ref 2>&1; cat .git/tue-fetched || :');

    const { fetched, listed } = await update();
    const afterListing = await state();
    expect(listed).toEqual(names);
    expect(fetched).toEqual(names.filter((name) => CHANGES[name].fetches));

    // One job leaves no room for listings.
    await w.ok(`rm -rf ${names.join(' ')}; mv saved/* .`);
    expect((await update('--jobs=1')).fetched).toEqual(names);
    expect(afterListing).toBe(await state());
  });

  it("needs one contact and no fetch after an install, and heeds the user's global refspec", async () => {
    const { w, repos, update } = await forge(['a']);
    repos.a.git('update-ref', 'refs/pull/1/head', 'HEAD');
    await w.ok('tue-get install top');
    expect(await update()).toMatchObject({ fetched: [], contacts: 1 });
    await w.ok('git config --global remote.origin.fetch "+refs/pull/*/head:refs/pr/*"');
    expect((await update()).fetched).toEqual(['a']);
    await w.ok('git -C a rev-parse --verify refs/pr/1');
  });

  it('leaves a refusal and a stall to the fetch, which reports them', async () => {
    const { w, update } = await forge(['a']);
    await w.ok('tue-get install top');
    w.write({ before: 'echo "Permission denied (publickey)." >&2; exit 255' });
    expect((await update()).output).toMatch(/cannot fetch https:[^]*Permission denied/);
    w.write({ before: 'rm ~/before; exec sleep 600' });
    const { output, fetched } = await update('', { TUE_ENV_STALL_TIMEOUT: '1' });
    expect(fetched).toEqual(['a']);
    expect(output).not.toContain('warning');
  });

  slow('heeds a refspec that only a conditional include gives', async () => {
    const { w, repos, update } = await forge(['a', 'b']);
    await w.ok('tue-get install top');
    for (const name of ['a', 'b']) repos[name].git('update-ref', 'refs/pull/1/head', 'HEAD');
    w.write({ more: '[remote "origin"]\nfetch = +refs/pull/*/head:refs/pr/*\n' });
    await w.ok('git config --global "includeIf.gitdir:~/b/.path" ~/more');
    expect((await update()).fetched).toEqual(['b']);
  });

  slow('follows a pinned tag that has moved', async () => {
    const { w, repos, urlOf, update } = await forge(['a']);
    repos.a.git('tag', '--annotate', '--message=v', 'v1');
    w.targets({ top: recipe({ type: 'git', url: urlOf('a'), path: '~/a', version: 'v1' }) });
    await w.ok('tue-get install top; tue-get update');
    expect(await update()).toMatchObject({ fetched: [], contacts: 1 });
    const moved = repos.a.git('commit-tree', '-p', 'HEAD', '-m', 'two', 'HEAD^{tree}');
    repos.a.git('tag', '--force', 'v1', moved);
    await update();
    expect(await w.ok('git -C a rev-parse HEAD')).toBe(moved);
  });

  it.each(cases<string>([], ['--depth=1', '--filter=blob:none']))(
    'serves a clone made with %s',
    async (flag) => {
      const { w, repos, urlOf, update } = await forge(['a']);
      repos.a.git('tag', 'old');
      repos.a.commit({ file: 'two' });
      await w.ok(`git clone --quiet ${flag} ${urlOf('a')} a; tue-get install top`);
      expect(await update()).toMatchObject({ fetched: [], contacts: 1 });
      const third = repos.a.commit({ file: 'three' });
      await update();
      expect(await w.ok('git -C a rev-parse HEAD')).toBe(third);
    },
  );

  slow('stops listing a remote with very many other refs, but not in a dry run', async () => {
    const { w, repos, update } = await forge(['a']);
    await w.ok('tue-get install top');
    const creations = `seq -f "create refs/pull/%g/head HEAD" 1001`;
    await w.ok(`${creations} | git -C ${repos.a.dir} update-ref --stdin`);
    await update('--dry-run');
    expect(await update()).toMatchObject({ listed: ['a'], fetched: [] });
    expect(await update()).toMatchObject({ listed: [], fetched: ['a'] });
  });

  slow('drops to the limit of SSH once an sshd behind insteadOf turns logins away', async () => {
    const names = [...'abcdefghijklmn'];
    const { w } = await forge(names);
    const refuseOnce =
      'mkdir ~/refused/${request//[^a-z]} 2> /dev/null && { echo kex_exchange_identification >&2; exit 255; }';
    const count = 'touch ~/open/$$; sleep 2; ls ~/open | wc -l >> ~/seen; rm ~/open/$$';
    w.write({ 'open/': '', 'refused/': '', before: `${refuseOnce}\n${count}` });
    await w.ok('tue-get install top');
    expect(w.list('refused')).toHaveLength(names.length);
    expect(Math.max(...w.read('seen').split('\n').map(Number))).toBeLessThanOrEqual(10);
  });

  slow('keeps listings and fetches together within the limit of an SSH server', async () => {
    const names = [...'abcdefghijkl'];
    const { w, repos, update } = await forge(names, 'ssh://forge.test');
    await w.ok('tue-get install top');
    for (const name of ['a', 'b', 'c']) repos[name].commit({ file: 'two' });
    w.write({
      'open/': '',
      before: 'touch ~/open/$$; sleep 0.3; ls ~/open | wc -l >> ~/seen; rm ~/open/$$',
    });
    expect(await update('', { TUE_GIT_CONNECTIONS: '4' })).toMatchObject({
      listed: names,
      fetched: ['a', 'b', 'c'],
    });
    expect(Math.max(...w.read('seen').split('\n').map(Number))).toBeLessThanOrEqual(4);
  });
});
