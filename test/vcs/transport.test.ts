import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { recipe } from '../support/recipes.js';
import { world } from '../support/world.js';

const CACHE = '.cache/tue/git-v1';

/** Remotes behind a stand-in for ssh, which runs the bash in `~/before` and then serves the repository. */
async function network(names = ['a']) {
  const w = await world();
  w.program('git', 'exec /usr/bin/git "$@"');
  w.program(
    'ssh',
    'request=${@: -1}; [[ ! -f ~/before ]] || source ~/before; eval "/usr/bin/git ${request#git-}"',
  );
  const repos = names.map((name) => w.remote(name, { file: 'one\n' }));
  const urlOf = (repo) => `ssh://forge.test${repo.dir}`;
  const want = (keys = {}) =>
    w.targets({ top: recipe(...repos.map((one) => ({ type: 'git', url: urlOf(one), ...keys }))) });
  want();
  w.write({
    '.tue/user/envs/two': `${w.home}/two\n`,
    'two/.env/setup/user_setup.bash': '',
  });
  fs.symlinkSync(w.targetsDir, `${w.home}/two/.env/targets`);
  const [repo] = repos;
  const cloneIn = (env) => `${w.home}/${env}/repos/forge.test${repo.dir}`;
  /** The git processes and the connections that a command makes. */
  const count = async (script, variables = {}) => {
    w.calls();
    const output = await w.says(script, variables);
    const calls = w.calls();
    const of = (program) => calls.filter((call) => call.startsWith(`${program} `));
    return { output, git: of('git'), ssh: of('ssh') };
  };
  const contacts = () => w.calls().filter((call) => call.startsWith('ssh '));
  const headIn = (env) =>
    w.ok(
      `git -C ${cloneIn(env)} fsck --full --no-dangling >&2; git -C ${cloneIn(env)} rev-parse HEAD`,
    );
  return { w, repo, urlOf, want, cloneIn, count, contacts, headIn };
}

describe('counts', () => {
  it('contacts each repository once, and starts nothing more for one that has not moved', async () => {
    const { w, repo, urlOf, count } = await network(['a', 'b', 'c']);
    w.targets({ again: recipe({ type: 'git', url: urlOf(repo), version: 'main' }) });
    expect((await count('tue-get install top again')).ssh).toHaveLength(3);
    const { git, ssh } = await count('tue-get update');
    expect([git.length, ssh.length]).toEqual([3, 3]);
    repo.commit({ file: 'two' });
    expect((await count('tue-get update')).ssh).toHaveLength(3);
  });

  it('needs only the fetch for a clone that stays on an annotated tag, whoever else wants it', async () => {
    const { w, repo, urlOf, count } = await network();
    repo.git('tag', '--annotate', '--message=v', 'v1');
    w.targets({ pin: recipe({ type: 'git', url: urlOf(repo), version: 'v1' }) });
    await w.ok('tue-get install top pin');
    const { git, ssh } = await count('tue-get install top pin');
    expect([git, ssh.length]).toEqual([[expect.stringContaining(' fetch ')], 1]);
  });

  it('makes no contact for a pinned commit that the clone has, checked out or not', async () => {
    const { w, repo, want, count, headIn } = await network();
    const first = repo.git('rev-parse', 'HEAD');
    repo.commit({ file: 'two' });
    await w.ok('tue-get install top');
    want({ version: first });
    expect((await count('tue-get update')).ssh).toEqual([]);
    expect(await headIn('dev')).toBe(first);
    expect((await count('tue-get update')).git).toEqual([]);
  });
});

describe('connections', () => {
  it('shares them in a private folder that goes with the run', async () => {
    const { w, count } = await network();
    w.write({
      before: 'stat -c %a "$_TUE_SSH_SOCKETS" > ~/mode; /usr/bin/ssh -G "${@:1:$#-1}" > ~/settings',
    });
    await count('tue-get install top');
    const [, dir] = /^controlpath (.*)\/forge\.test:22$/m.exec(w.read('settings'));
    expect(w.read('settings')).toContain('controlmaster auto');
    expect([w.read('mode'), w.has(dir)]).toEqual(['700\n', false]);
  });

  it.each([
    ['GIT_SSH', {}, { GIT_SSH: 'ssh' }],
    ['GIT_SSH_COMMAND', {}, { GIT_SSH_COMMAND: 'ssh -i key' }],
    ['TUE_SSH_SHARING', {}, { TUE_SSH_SHARING: 'false' }],
    ['core.sshCommand', { '.config/git/config': '[core]\nsshCommand = ssh -i key\n' }, {}],
    [
      'an included ssh configuration',
      { '.ssh/config': 'Include d/*\n', '.ssh/d/x': 'Host *\n controlmaster=no\n' },
      {},
    ],
  ])('leaves them to %s', async (_, files, variables) => {
    const { w, count } = await network();
    w.write(files);
    expect((await count('tue-get install top', variables)).ssh).toEqual([
      expect.not.stringContaining('Control'),
    ]);
  });

  it('caps them for a host', async () => {
    const { w } = await network(['a', 'b', 'c', 'd', 'e']);
    w.write({
      'open/': '',
      before: 'touch ~/open/$$; sleep 0.2; ls ~/open | wc -l >> ~/seen; rm ~/open/$$',
    });
    await w.ok('tue-get install top', { TUE_GIT_CONNECTIONS: '2' });
    expect(Math.max(...w.read('seen').split('\n').map(Number))).toBeLessThanOrEqual(2);
    expect(await w.says('tue-get update', { TUE_GIT_CONNECTIONS: 'x' })).toContain(
      'must be a number',
    );
  });

  it('tries again after a passing fault', async () => {
    const { w, count } = await network();
    await w.ok('tue-get install top');
    w.write({ before: 'rm ~/before; echo "Connection reset by peer" >&2; exit 255' });
    const { output, ssh } = await count('tue-get update');
    expect(ssh).toHaveLength(2);
    expect(output).not.toContain('warning');
  });

  // Each source that fails early is tried once more at its place in the plan.
  it.each([
    ['git@forge.test: Permission denied (publickey).\nConnection closed', 2],
    ['ERROR: Repository not found.', 2],
    ['ssh: connect to host forge.test port 22: Connection timed out', 4],
  ])('gives up on %j after %i contacts', async (words, expected) => {
    const { w, contacts } = await network();
    w.write({ before: `echo '${words}' >&2; exit 255` });
    expect(await w.fails('tue-get install top')).toContain('cannot clone');
    expect(contacts()).toHaveLength(expected);
  });
});

describe('the cache', () => {
  it('spares a second environment the download, and may then be deleted', async () => {
    const { w, repo, headIn } = await network();
    await w.ok('tue-get install top');
    await w.ok('tue-get install top --env two', { GIT_TRACE_PACKFILE: `${w.home}/received` });
    expect(w.has('received') ? w.read('received') : '').toBe('');
    await w.ok('rm -r ~/.cache');
    expect([await headIn('dev'), await headIn('two')]).toEqual(
      Array(2).fill(repo.git('rev-parse', 'HEAD')),
    );
  });

  it('is passed over and mended when it is damaged', async () => {
    const { w, repo, headIn } = await network();
    await w.ok('tue-get install top');
    await w.ok(
      `for f in ${CACHE}/*/objects/pack/*.pack; do chmod +w $f; printf XXXXXXXX | dd of=$f bs=1 seek=40 conv=notrunc; done`,
    );
    await w.ok('tue-get install top --env two');
    expect([await headIn('dev'), await headIn('two')]).toEqual(
      Array(2).fill(repo.git('rev-parse', 'HEAD')),
    );
    await w.ok(`git -C ${CACHE}/*.git fsck --full`);
  });

  it('takes two installs at once, and clears what a killed one left', async () => {
    const { w, headIn } = await network(['a', 'b', 'c']);
    await w.ok(`mkdir -p ${CACHE}/tue-killed/new; touch -d yesterday ${CACHE}/tue-killed`);
    await Promise.all(['dev', 'two'].map((env) => w.ok(`tue-get install top --env ${env}`)));
    expect(await headIn('dev')).toBe(await headIn('two'));
    expect(w.list(CACHE)).toHaveLength(3);
    await w.ok(`for one in ${CACHE}/*; do git -C $one fsck --full; done`);
  });

  it('is not written by a dry run, and is not needed', async () => {
    const { w } = await network();
    await w.ok('tue-get install top --dry-run');
    expect(w.has(CACHE)).toBe(false);
    w.write({ [CACHE]: 'in the way' });
    expect(await w.says('tue-get install top')).not.toContain('warning');
  });
});

describe('offline', () => {
  it('updates without git and without a warning', async () => {
    const { w, repo, count } = await network();
    await w.ok('tue-get install top');
    repo.commit({ file: 'two' });
    const { output, git } = await count('tue-get update --offline');
    expect(git).toEqual([]);
    expect(output).not.toContain('warning');
  });

  it('clones from the cache, as of the last fetch, and follows the remote afterwards', async () => {
    const { w, repo, count, headIn } = await network();
    await w.ok('tue-get install top');
    const second = repo.commit({ file: 'two' });
    await w.ok('tue-get update');
    const third = repo.commit({ file: 'three' });
    expect((await count('tue-get install top --env two --offline')).ssh).toEqual([]);
    expect(await headIn('two')).toBe(second);
    await w.ok('rm -r ~/.cache; tue-get update --env two');
    expect(await headIn('two')).toBe(third);
  });

  it('says that it is offline where a clone, a version or a submodule is missing', async () => {
    const { w, repo, urlOf, want, contacts } = await network();
    const errorOf = async (script) => {
      w.calls();
      const { errors } = JSON.parse((await w.sh(`${script} --offline --json`)).stdout);
      expect(contacts()).toEqual([]);
      return errors[0];
    };
    const offline = { code: 'network', message: expect.stringContaining('offline') };
    expect(await errorOf('tue-get install top')).toMatchObject(offline);
    const inner = w.remote('inner');
    repo.git('submodule', '--quiet', 'add', inner.url, 'inner');
    repo.git('config', '--file=.gitmodules', 'submodule.inner.url', urlOf(inner));
    repo.commit({});
    await w.ok('tue-get install top');
    expect(await errorOf('tue-get install top --env two')).toMatchObject(offline);
    want({ version: 'v9' });
    expect(await errorOf('tue-get update')).toMatchObject(offline);
  });

  it('takes LFS files from the cache, or else leaves placeholders until the next run', async () => {
    const w = await world();
    await w.ok('git lfs install --skip-repo');
    const repo = w.remote('big', {
      '.gitattributes': '*.bin filter=lfs -text\n',
      'model.bin': 'weights',
    });
    w.targets({ top: recipe({ type: 'git', url: repo.url }) });
    await w.ok(`tue-get install top; rm -rf ${repo.clone}`);
    await w.ok('tue-get update --offline');
    expect(w.read(`${repo.clone}/model.bin`)).toBe('weights');
    await w.ok(`rm -rf ${repo.clone} ${CACHE}/lfs`);
    expect(await w.says('tue-get update --offline')).toContain('placeholders');
    expect(w.read(`${repo.clone}/model.bin`)).toContain('git-lfs');
    await w.ok('tue-get update');
    expect(w.read(`${repo.clone}/model.bin`)).toBe('weights');
  });
});
