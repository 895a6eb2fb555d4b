import { manifest, rosGit } from '../../support/recipes.js';
import type { World } from '../../support/world.js';
import type { Scenario } from './scenario.js';

const ARM = '$WORLD/remotes/arm';
const NEW_COMMIT = `git -C ${ARM} commit -q --allow-empty -m Newer`;
const IS_CURRENT = `test $(git -C arm rev-parse HEAD) = $(git -C ${ARM} rev-parse main)`;
const IS_FETCHED = `test $(git rev-parse origin/main) = $(git -C ${ARM} rev-parse main)`;
const branchIs = (clone: string, branch: string) =>
  `test "$(git -C ${clone} branch --show-current)" = "${branch}"`;

/** `arm` has the tag 1.2.3, a later commit and the branch `feature`. `camera` has a submodule. */
async function prepare(w: World) {
  const arm = w.remote('arm');
  arm.git('tag', '1.2.3');
  arm.commit({ README: 'line\n'.repeat(20) }, 'After the tag');
  arm.branch('feature', { feature: '' });
  arm.git('config', 'receive.denyCurrentBranch', 'updateInstead');
  const camera = w.remote('camera');
  camera.git('submodule', 'add', '--quiet', w.remote('lens').url, 'lens');
  camera.commit({});
  const fork = w.remote('fork');
  const entry = (name: string, url: string) =>
    `- git: {local-name: ${name}, uri: "${url}", version: main}\n`;
  w.write({
    'robot.repos': `repositories:\n  arm: {type: git, url: "${arm.url}", version: main}\n`,
    'robot.rosinstall': entry('arm', arm.url),
    'more.rosinstall': entry('arm', fork.url) + entry('extra', fork.url),
  });
  w.variables.URL = camera.url;
}

export const workspaceFiles: Scenario = {
  name: 'workspace files',
  prepare,
  steps: [
    {
      run: 'tue ws import robot.repos --dir src --dry-run',
      after: `test ! -e src/arm
        echo 'repositories: {arm: {type: git}}' > bad.repos
        tue ws import bad.repos --dir src --dry-run 2>&1 | grep "'url' is missing"
        sed s,remotes/arm,remotes/none, robot.repos | tue ws import - --dir src --dry-run`,
    },
    {
      run: 'tue ws import robot.repos --dir src --shallow --jobs 4',
      after: 'test $(git -C src/arm rev-list --count HEAD) = 1; rm -r src',
    },
    {
      run: 'tue ws import robot.repos --dir src',
      after: `cd src; ${IS_CURRENT}; grep 'local-name: arm' .rosinstall`,
    },
    {
      before: 'sed -i s/main/feature/ robot.repos',
      run: 'tue ws import robot.repos --dir src --keep',
      after: `grep 'version: main' src/.rosinstall; ${branchIs('src/arm', 'main')}`,
    },
    {
      run: 'tue ws import robot.repos --dir src --replace',
      after: `grep 'version: feature' src/.rosinstall; ${branchIs('src/arm', 'main')}`,
    },
    { run: 'tue ws update --dir src', after: `${branchIs('src/arm', 'feature')}; rm -r src` },
    { run: 'tue ws import robot.rosinstall --dir src', after: `cd src; ${IS_CURRENT}` },
    {
      before: 'cd src',
      run: 'tue ws set camera URL --version main',
      after: 'grep "$URL" .rosinstall; test ! -e camera',
    },
    {
      before: `cd src; ${NEW_COMMIT}`,
      run: 'tue ws update camera --jobs 4',
      after: 'test -f camera/lens/README; test $(git -C arm rev-list --count HEAD) = 2',
    },
    { before: 'cd src', run: 'tue ws update', after: IS_CURRENT },
    {
      before: 'cd src',
      run: 'tue ws remove camera',
      after: 'test $(grep -c camera .rosinstall) = 0; test -f camera/README',
    },
    { before: 'cd src', run: 'tue ws scrape', after: 'grep "$URL" .rosinstall' },
    {
      before: 'cd src; cp ../more.rosinstall .',
      run: 'tue ws import more.rosinstall --keep --no-clone',
      after: 'grep remotes/arm .rosinstall; grep extra .rosinstall; test ! -e extra',
    },
    {
      before: 'cd src; exec < more.rosinstall',
      run: 'tue ws import - --replace --no-clone',
      after: 'test $(grep -c remotes/arm .rosinstall) = 0; test ! -e extra',
    },
    { before: 'cd src', run: 'tue ws status', prints: /arm .*should come from[^]*extra .*missing/ },
    {
      before: 'cd src; tue ws update && false',
      run: 'tue ws update --changed-url backup',
      after: 'grep fork arm/README; grep line .backup/arm.*/README',
    },
    {
      before: `cd src; tue ws set arm file://${ARM}`,
      run: 'tue ws update --changed-url backup --backup-dir old',
      after: `${IS_CURRENT}; grep fork old/arm.*/README`,
    },
  ],
};

export const everyRepository: Scenario = {
  name: 'every repository',
  folder: 'src',
  async prepare(w) {
    await prepare(w);
    await w.ok('tue ws import robot.repos --dir src');
  },
  steps: [
    { run: 'tue ws export', prints: /^repositories:\n +arm:[^]*version: main/ },
    { run: 'tue ws export --exact', prints: /version: ['"]?[\da-f]{40}/ },
    {
      run: 'tue ws export --format rosinstall --exact',
      prints: /local-name: arm[^]*version: ['"]?[\da-f]{40}/,
    },
    { run: 'tue ws status --all', prints: /^arm +main +[\da-f]{7}/m },
    {
      run: 'tue ws status --json',
      after: `for value in '"git"' '"main"' file://${ARM} $(git -C arm rev-parse HEAD); do grep -F $value $OUT; done`,
    },
    { run: 'tue ws log --limit 5', prints: /arm .*After the tag[^]*arm .*Change/ },
    { run: 'tue ws foreach git log 1.2.3..', prints: /After the tag\s*$/ },
    {
      run: 'tue ws foreach git rev-parse 1.2.3',
      after: `grep $(git -C ${ARM} rev-parse 1.2.3) $OUT`,
    },
    { run: 'tue ws foreach git remote -v', prints: /origin\s+file:.*remotes\/arm/ },
    { run: 'tue ws status --branches', prints: /origin\/feature/ },
    {
      run: 'tue ws export --archive ~/tarballs',
      after: 'tar -tf ~/tarballs/arm* | grep README',
    },
    { before: NEW_COMMIT, run: 'tue ws status --fetch', prints: /arm .*1 behind/ },
    { before: NEW_COMMIT, run: 'tue ws foreach git fetch', after: `cd arm; ${IS_FETCHED}` },
    { run: 'tue ws foreach git pull --ff-only', after: IS_CURRENT },
    {
      before: 'git -C arm commit -q --allow-empty -m Mine',
      run: 'tue ws foreach git push',
      after: IS_CURRENT,
    },
    {
      before: 'echo edit >> arm/README; touch arm/untracked.txt',
      run: 'tue ws status --files',
      prints: /README[^]*untracked\.txt/,
    },
    { run: 'tue ws status arm --files', prints: /README/ },
    { run: 'tue ws diff', prints: /^\+\+\+ b\/arm\/README[^]*^\+edit\n$/m },
    { run: 'tue ws foreach git diff -U9', prints: /@@ -12,9 / },
    {
      before: `git -C arm checkout -qf feature; ${NEW_COMMIT}`,
      run: 'tue ws update --merge-base',
      after: `${branchIs('arm', 'feature')}
        git -C arm merge-base --is-ancestor $(git -C ${ARM} rev-parse main) HEAD`,
    },
  ],
};

const CLONE = `~/dev/repos/local${ARM}`;

/** The same step under tue-env's name and under ours. `before` must undo the first. */
function underBothNames(
  names: string[],
  step: { before?: string; prints?: RegExp; after?: string },
) {
  return names.map((run) => ({ ...step, run }));
}

export const originalNames: Scenario = {
  name: "tue-env's names",
  async prepare(w) {
    w.variables.GIT_COMMITTER_DATE = '2020-01-01T12:00:00';
    const arm = w.remote('arm', { 'package.xml': manifest('arm') });
    arm.git('tag', 'old');
    delete w.variables.GIT_COMMITTER_DATE;
    arm.commit({ README: '' });
    arm.branch('feature', { feature: '' });
    w.targets({ 'ros-arm': rosGit(arm.url) });
    w.variables.SERVER = `file://${w.root}/server`;
    await w.ok(`tue install ros-arm; git clone -q --bare ${ARM} $WORLD/server${ARM}.git
      git -C $WORLD/server${ARM}.git branch trial feature`);
  },
  steps: [
    ...underBothNames(['tue-status', 'tue ws status'], {
      before: `touch ${CLONE}/new`,
      prints: /arm .*1 untracked/,
      after: `rm ${CLONE}/new`,
    }),
    ...underBothNames(['tue-git-status', 'tue ws status --all'], { prints: /arm +main/ }),
    ...underBothNames(['tue-revert 2 days ago', 'tue ws revert 2 days ago'], {
      after: `cd ${CLONE}; test $(git rev-parse HEAD) = $(git rev-parse old); tue ws revert --undo`,
    }),
    ...underBothNames(['tue-revert-undo', 'tue ws revert --undo'], {
      before: `tue ws revert 2 days ago; ${branchIs(CLONE, '')}`,
      after: branchIs(CLONE, 'main'),
    }),
    ...underBothNames(['_tue-repos-do git fetch', 'tue ws foreach --jobs 1 --shell git fetch'], {
      before: NEW_COMMIT,
      after: `cd ${CLONE}; ${IS_FETCHED}`,
    }),
    ...underBothNames(['tue-checkout feature', 'tue ws checkout feature'], {
      after: `${branchIs(CLONE, 'feature')}; git -C ${CLONE} checkout main`,
    }),
    ...underBothNames(['tue-add-git-remote robot SERVER', 'tue ws add-remote robot SERVER'], {
      before: `git -C ${CLONE} remote remove robot || true`,
      after: `git -C ${CLONE} ls-remote robot | grep trial`,
    }),
    ...underBothNames(['tue-remote-checkout robot trial', 'tue ws remote-checkout robot trial'], {
      after: `${branchIs(CLONE, 'trial')}; git -C ${CLONE} checkout main`,
    }),
    ...underBothNames(['tue-git-clean-local', 'tue ws clean-branches'], {
      before: `cd ${CLONE}; git branch done; git push -u origin done; git -C ${ARM} branch -D done`,
      after: 'test -z "$(git branch --list done)"',
    }),
    ...underBothNames(['tue-git-deep-fetch', 'tue ws deep-fetch'], {
      before: `rm -rf shallow; git clone -q --depth 1 file://${ARM} shallow; cd shallow`,
      after: 'test $(git rev-parse --is-shallow-repository) = false; git rev-parse origin/feature',
    }),
  ],
};
