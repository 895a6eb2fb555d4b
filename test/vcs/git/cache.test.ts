import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { slow } from '../../support/cases.js';
import { forge } from '../../support/forge.js';
import { recipe } from '../../support/recipes.js';
import type { Remote } from '../../support/remote.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

const CACHE = '.cache/tue/git-v1';
/** Each repository's history is larger than this, even when compressed. */
const HISTORY_BYTES = 50_000;

function noise() {
  return randomBytes(HISTORY_BYTES).toString('hex');
}

/** Records the head of `inner` as a submodule with a relative URL. */
function record(outer: Remote, name: string, inner: Remote) {
  const head = inner.git('rev-parse', 'HEAD');
  fs.mkdirSync(`${outer.dir}/${name}`, { recursive: true });
  outer.git('update-index', '--add', '--cacheinfo', `160000,${head},${name}`);
  outer.commit({ '.gitmodules': `[submodule "${name}"]\npath = ${name}\nurl = ../${name}\n` });
}

/** `top` has the submodule `middle`, which has the submodule `leaf`. `top` and `leaf` have an LFS file. */
async function nested({ login = '' } = {}) {
  const w = await world();
  await w.ok('git lfs install --skip-repo');
  const { address, takeSent } = await forge(w);
  const withModel = (name: string) =>
    w.remote(name, {
      code: noise(),
      '.gitattributes': '*.bin filter=lfs -text\n',
      'model.bin': `weights of ${name}`,
    });
  const [top, leaf] = [withModel('top'), withModel('leaf')];
  const middle = w.remote('middle', { code: noise() });
  const recordAll = () => {
    record(middle, 'leaf', leaf);
    record(top, 'middle', middle);
  };
  recordAll();
  const want = (keys = {}) =>
    w.targets({ top: recipe({ type: 'git', url: `http://${login}${address}/top`, ...keys }) });
  want();
  for (const env of ['two', 'three']) {
    w.write({
      [`.tue/user/envs/${env}`]: `${w.home}/${env}\n`,
      [`${env}/.env/setup/user_setup.bash`]: '',
    });
    fs.symlinkSync(w.targetsDir, `${w.home}/${env}/.env/targets`);
  }
  const cloneIn = (env: string) => `${w.home}/${env}/repos/127.0.0.1/top`;

  /** Returns the number of LFS files that the server has sent, and of histories. */
  const install = async (env: string, variables = {}) => {
    takeSent();
    expect(await w.says(`tue-get install top --env ${env}`, variables)).not.toContain('warning');
    const { gitBytes, largeFiles } = takeSent();
    return { histories: Math.floor(gitBytes / HISTORY_BYTES), largeFiles };
  };
  const expectWhole = async (env: string) => {
    const clone = cloneIn(env);
    for (const dir of [clone, `${clone}/middle`, `${clone}/middle/leaf`]) {
      expect(await w.ok(`cd ${dir}; git fsck --full --no-dangling; git status -s`)).toBe('');
    }
    expect(w.read(`${clone}/model.bin`)).toBe(w.read(`${top.dir}/model.bin`));
    expect(w.read(`${clone}/middle/leaf/model.bin`)).toBe(w.read(`${leaf.dir}/model.bin`));
  };
  return { w, top, middle, leaf, recordAll, want, cloneIn, install, expectWhole };
}

const NOTHING = { histories: 0, largeFiles: 0 };
const EVERYTHING = { histories: 3, largeFiles: 2 };

describe('submodules and LFS files in the git cache', () => {
  it('are not downloaded for a second environment, which needs no cache afterwards', async () => {
    const { w, cloneIn, install, expectWhole } = await nested({ login: 'me:s3cret@' });
    expect(await install('dev')).toEqual(EVERYTHING);
    expect(await install('two')).toEqual(NOTHING);
    expect(await w.ok(`grep -rl s3cret ${CACHE} || true; find ${CACHE} -name '*s3cret*'`)).toBe('');
    expect(await w.ok(`find ${CACHE} -type f -links +1`)).toBe('');
    expect(await w.ok(`grep -r 'update *=' ${cloneIn('two')}/.git --include=config || true`)).toBe(
      '',
    );
    await w.ok('rm -r ~/.cache');
    await expectWhole('two');
  });

  slow('are downloaded again when they are damaged, which mends the cache', async () => {
    const { w, install, expectWhole } = await nested();
    await install('dev');
    // The size stays, which is all that git-lfs would check.
    await w.ok(`for file in $(find ${CACHE}/lfs ${CACHE}/*/objects -type f ! -name '*.idx'); do
      chmod +w $file; printf XXXX | dd of=$file bs=1 seek=$(($(stat -c %s $file) / 2)) conv=notrunc
    done`);
    expect(await install('two')).toEqual(EVERYTHING);
    await expectWhole('two');
    expect(await install('three')).toEqual(NOTHING);
  });

  it('never reach a clone as a damaged LFS file', async () => {
    const { w, top, cloneIn, install } = await nested();
    top.git('rm', '--quiet', '--force', '--cached', 'middle', '.gitmodules');
    top.git('commit', '--quiet', '--message=Drop the submodule');
    await install('dev');
    await w.ok(`sed -i s/weights/WEIGHTS/ ${CACHE}/lfs/*/*/*/*`);
    expect(await install('two')).toEqual({ histories: 0, largeFiles: 1 });
    expect(w.read(`${cloneIn('two')}/model.bin`)).toBe('weights of top');
  });

  slow('follow an update', async () => {
    const { top, leaf, recordAll, install, expectWhole } = await nested();
    await install('dev');
    await install('two');
    leaf.commit({ code: noise(), 'model.bin': 'new leaf' });
    top.commit({ 'model.bin': 'new top' });
    recordAll();
    expect((await install('dev')).largeFiles).toBe(2);
    expect(await install('three')).toEqual(NOTHING);
    expect((await install('two')).largeFiles).toBe(0);
    for (const env of ['dev', 'two', 'three']) await expectWhole(env);
  });

  slow('serve a version other than the default branch', async () => {
    const { w, top, want, cloneIn, install } = await nested();
    top.branch('other', { 'model.bin': 'other weights' });
    want({ version: 'other' });
    await install('dev');
    expect(await install('two')).toEqual(NOTHING);
    expect(w.read(`${cloneIn('two')}/model.bin`)).toBe('other weights');
  });

  slow('serve the LFS files of a shallow submodule', async () => {
    const { w, middle, top, install, expectWhole } = await nested();
    await install('dev');
    middle.commit({ '.gitmodules': `${w.read(`${middle.dir}/.gitmodules`)}shallow = true\n` });
    record(top, 'middle', middle);
    expect((await install('two')).largeFiles).toBe(0);
    await w.ok(`for one in ${CACHE}/*.git; do git -C $one fsck --full; done; rm -r ~/.cache`);
    await expectWhole('two');
  });

  slow('do not hide that an LFS file is missing on the server', async () => {
    const { w, top, cloneIn, install } = await nested();
    await install('dev');
    top.commit({ 'model.bin': 'never pushed' });
    fs.rmSync(`${top.dir}/.git/lfs/objects`, { recursive: true });
    const output = await w.fails(
      'git config --global lfs.transfer.maxretries 1; tue-get install top --env two',
    );
    expect(output).toContain('cannot clone');
    expect(w.has(cloneIn('two'))).toBe(false);
  });

  slow('outlast `git lfs prune` in a clone', async () => {
    const { w, top, cloneIn, install, expectWhole } = await nested();
    await install('dev');
    await install('two');
    top.commit({ 'model.bin': 'new top' });
    await install('dev');
    const count = (env: string) => w.ok(`find ${cloneIn(env)}/.git/lfs/objects -type f | wc -l`);
    await w.ok(`git -C ${cloneIn('dev')} lfs prune`);
    expect([await count('dev'), await count('two')]).toEqual(['1', '1']);
    await w.ok(`git -C ${cloneIn('two')} lfs fsck`);
    top.git('reset', '--hard', 'HEAD^');
    await expectWhole('two');
    expect(await install('three')).toEqual(NOTHING);
  });

  slow('are read from a read-only cache', async ({ skip }) => {
    skip(!hasThrowawayRoot, 'the tests do not run as root');
    const { w, top, install, expectWhole } = await nested();
    await install('dev');
    await w.ok(`mount --bind -o ro ${CACHE} ${CACHE}`);
    expect(await install('two')).toEqual(NOTHING);
    top.commit({ 'model.bin': 'new top' });
    expect((await install('two')).largeFiles).toBe(1);
    await expectWhole('two');
  });

  slow('take several runs at once', async () => {
    const { w, install, expectWhole } = await nested();
    const envs = ['dev', 'two', 'three'];
    for (const cache of ['cold', 'warm']) {
      if (cache === 'warm') await w.ok(`rm -rf {${envs.join(',')}}/repos`);
      await Promise.all(envs.map((env) => install(env)));
      for (const env of envs) await expectWhole(env);
    }
    await w.ok(`for one in ${CACHE}/*.git; do git -C $one fsck --full; done`);
  });

  slow('are not written by a dry run, nor with TUE_GIT_CACHE=false', async () => {
    const { w, install } = await nested();
    await w.ok('tue-get install top --dry-run');
    await install('dev', { TUE_GIT_CACHE: 'false' });
    expect(w.has(CACHE)).toBe(false);
    await install('two');
    expect(await install('three', { TUE_GIT_CACHE: 'false' })).toEqual(EVERYTHING);
  });

  slow('do not hide that a submodule is gone, and it comes back with its remote', async () => {
    const { w, leaf, cloneIn, install, expectWhole } = await nested();
    await install('dev');
    fs.renameSync(leaf.dir, `${leaf.dir}-away`);
    expect(await w.says('tue-get install top --env two')).toMatch(/warning.*middle\/leaf/);
    expect(w.list(`${cloneIn('two')}/middle/leaf`)).toEqual([]);
    fs.renameSync(`${leaf.dir}-away`, leaf.dir);
    expect(await install('two')).toEqual(NOTHING);
    await expectWhole('two');
  });
});
