import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { deb, installedDebs, quickVenv, wheel } from '../support/packages.js';
import { manifest, named, recipe, rosGit } from '../support/recipes.js';
import { terminal } from '../support/terminal.js';
import { asUser } from '../support/user.js';
import { hasThrowawayRoot, world } from '../support/world.js';

const WAIT_FOR = (file) => `until [ -e ${file} ]; do sleep 0.02; done`;

/** What a run leaves, apart from its history. */
const OUTCOME = `dpkg --audit; dpkg-query -Wf '\${db:Status-Status} \${Package}\\n' 't-*'; cat copy
  cd dev; find . -name .git -prune -o -name history -prune -o -printf '%p %y %l\\n' | sort; cat .env/state.json .env/dependencies/* .env/setup/*
  for clone in system/src/*; do git -C $clone status --porcelain --branch; git -C $clone rev-parse HEAD; done`;

async function withEveryKindOfStep() {
  const w = await world();
  for (const name of ['t-now', 't-later'])
    deb(
      w,
      name,
      {},
      {
        'DEBIAN/preinst': `#!/bin/sh\n${w.root}/bin/tick\n`,
        'DEBIAN/postinst': `#!/bin/sh\n${w.root}/bin/tick\n`,
      },
    );
  w.program('tick', ':');
  w.targets({
    top: named('system-now t-now', 'target ros-a', 'system t-later'),
    'top/install.bash': 'tick; tue-install-cp setup ~/copy; tick',
    'top/setup': 'export A=1\n',
    'ros-a': rosGit(w.remote('a', { 'package.xml': manifest('a', 'b') }).url),
    'ros-b': rosGit(w.remote('b', { 'package.xml': manifest('b') }).url, { version: 'main' }),
  });
  return w;
}

// Loaded into the run, it counts each change of a file as a point where the run can die.
const TICK_ON_WRITES = `const fs = require('fs'); delete process.env.NODE_OPTIONS;
for (const name of ['renameSync', 'symlinkSync', 'appendFileSync', 'unlinkSync', 'rmSync']) {
  const real = fs[name];
  fs[name] = (...args) => (require('child_process').spawnSync('tick'), real(...args));
}`;

describe.skipIf(!hasThrowawayRoot)('in a throwaway root', () => {
  it('a run that is killed at any point, with all its children, is finished by the next', async () => {
    const w = await withEveryKindOfStep();
    w.write({ 'tick.cjs': TICK_ON_WRITES });
    w.program('git', 'tick; /usr/bin/git "$@"; status=$?; tick; exit $status');
    w.program(
      'tick',
      `if [[ $KILL_AT && $(grep -c ^tick ${w.root}/calls.log) -ge $KILL_AT && $(readlink /proc/self/ns/pid) != "$OUTER" ]]; then kill -9 -1; fi`,
    );
    // In a namespace of its own, every process of the run can be killed at once, and no other.
    const run =
      'OUTER=$(readlink /proc/self/ns/pid) unshare --pid --fork --mount-proc bash -c "NODE_OPTIONS=--require=$HOME/tick.cjs tue-get install top; exit \\$?"';
    const reset = 'dpkg --purge t-now t-later > /dev/null; rm -rf dev copy; cp -a pristine dev';
    await w.ok(`cp -a dev pristine; tue-get install top; ${reset}`);
    w.calls();
    await w.ok(run);
    const points = w.calls().filter((call) => call.startsWith('tick')).length;
    const undisturbed = await w.ok(OUTCOME);
    expect(points).toBeGreaterThan(30);
    // One point from each stretch of the run.
    const stretches = process.env.TEST_ALL ? 40 : 6;
    for (const [index, offset] of fc.sample(fc.noBias(fc.nat(999)), stretches).entries()) {
      const point = 1 + Math.floor(((index + offset / 1000) * (points - 4)) / stretches);
      await w.ok(reset);
      w.calls();
      expect((await w.sh(run, { KILL_AT: `${point}` })).status, `killed at ${point}`).toBe(137);
      await w.ok('tue-get install top');
      expect(await w.ok(OUTCOME), `killed at ${point}`).toBe(undisturbed);
    }
  }, 600_000);

  it('finishes a package that another dpkg was killed in the middle of unpacking', async () => {
    const w = await world();
    deb(
      w,
      't-cut',
      {},
      {
        'DEBIAN/preinst': '#!/bin/sh\n[ -e /etc/t-cut ] || { touch /etc/t-cut; kill -9 $PPID; }\n',
      },
    );
    w.targets({ top: named('system t-cut') });
    const status = "dpkg-query -Wf '${db:Status-Status}' t-cut";
    expect(await w.ok(`{ apt-get update; apt-get install t-cut; } >&2 || ${status}`)).toBe(
      'half-installed',
    );
    expect(await w.ok(`tue-get install top >&2; dpkg --audit; ${status}`)).toBe('installed');
  });

  it('a full disk gives a plain error, and the next run finishes the job', async () => {
    const w = await world();
    const repo = w.remote('a', { 'package.xml': manifest('a'), big: 'x'.repeat(200_000) });
    w.targets({ 'ros-a': rosGit(repo.url) });
    await w.ok(
      'mv dev pristine; mkdir dev; mount -t tmpfs -o size=4m tmpfs dev; cp -a pristine/. dev; tue-get install ros-a',
    );
    const outcome =
      'cd dev; tue-get list-installed -a; cat .env/state.json; git -C system/src/a status --short --branch; ls -A .env';
    const undisturbed = await w.ok(outcome);
    const used = Number(await w.ok('df --output=used dev | tail -1'));
    for (const free of [0, 60, used - 40, used - 24, used - 16]) {
      await w.ok(
        `find dev -mindepth 1 -delete; cp -a pristine/. dev; fallocate -l $(( ($(df --output=avail dev | tail -1) - ${free}) * 1024 )) dev/filler`,
      );
      expect(await w.fails('tue-get install ros-a')).toMatch(
        /no space left|unable to write|failed to write/i,
      );
      await w.ok('rm dev/filler; tue-get install ros-a');
      expect(await w.ok(outcome)).toBe(undisturbed);
    }
  });

  it.each(['root', 'a user with sudo'])(
    'Ctrl-C lets dpkg finish its transaction, as %s',
    async (who) => {
      const w = await world();
      deb(
        w,
        't-slow',
        {},
        { 'DEBIAN/preinst': `#!/bin/sh\ntouch /etc/t-began; ${WAIT_FOR('/etc/t-go')}\n` },
      );
      deb(w, 't-other', { Depends: 't-slow' });
      w.targets({ top: named('system t-slow t-other') });
      const user = who === 'root' ? (script) => script : await asUser(w);
      const screen = terminal(w, `trap : INT; ${user('tue-get install top')}`);
      await w.ok(WAIT_FOR('/etc/t-began'));
      await screen.shows(/Installing 2 system packages \(\d+%\): t-/);
      screen.press('C-c');
      await screen.shows(/Stopping.\nWaiting for dpkg/);
      await w.ok('sleep 0.5; touch /etc/t-go');
      await screen.shows('[ended 130]');
      expect([
        await installedDebs(w),
        await w.ok('dpkg --audit'),
        w.list('dev/.env/installed'),
      ]).toEqual([['t-other', 't-slow'], '', []]);
    },
  );

  it('two environments install at once', async () => {
    const w = await withEveryKindOfStep();
    await w.ok(
      'cp -a dev two; echo ~/two > .tue/user/envs/two; tue-get install top & other=$!; tue-get install top --env two; wait $other; tue-get check; tue-get check -e two',
    );
    expect(await installedDebs(w)).toEqual(['t-later', 't-now']);
  });

  it('--offline installs what is at hand, and names what is not', async () => {
    const w = await world();
    await quickVenv(w);
    wheel(w, 't-py');
    deb(w, 't-a');
    w.targets({
      local: named('pip t-py'),
      apt: named('system t-a'),
      gem: named('gem t-gem'),
      url: named('pip git+http://127.0.0.1:1/a.git'),
    });
    const said = await w.fails('tue-get install local apt gem url --offline --keep-going');
    expect([
      said.match(/needs the network, and this run is offline/g).length,
      w.list('dev/.env/installed'),
    ]).toEqual([3, ['local']]);
    expect(w.calls().join('\n')).toMatch(/^apt-get install .*--no-download.*$/);
  });
});

it('Ctrl-C ends a script and its children', async () => {
  const w = await world();
  w.targets({ 'top/install.bash': 'sleep 600 & echo $! > ~/pid; mv ~/pid ~/child; wait' });
  await w.fails(`set -m; tue-get install top & ${WAIT_FOR('child')}; kill -INT $!; wait $!`, 130);
  await expect
    .poll(() => w.ok('grep -s State /proc/$(cat child)/status | grep -v zombie || :'))
    .toBe('');
});

it("two runs on one environment take turns, and a dead run's lock does not block", async () => {
  const w = await world();
  w.targets({
    'slow/install.bash': `touch ~/began; ${WAIT_FOR('~/go')}; echo slow >> ~/order`,
    'quick/install.bash': 'echo quick >> ~/order',
  });
  const second =
    'tue-get install quick 2> said & until grep -qs "Waiting for another run" said; do sleep 0.02; done';
  expect(
    await w.ok(
      `exec 3>&1 >&2; tue-get install slow & ${WAIT_FOR('began')}; ${second}; touch go; wait; cat order >&3`,
    ),
  ).toBe('slow\nquick');
  await w.ok(
    `rm go began; tue-get update slow > /dev/null 2>&1 & ${WAIT_FOR('began')}; kill -9 $!; tue-get update quick`,
  );
  // The killed run's script still waits. It must end before the test's folder is deleted.
  await w.ok(`rm order; touch go; ${WAIT_FOR('order')}`);
});

it('a lost network leaves the clone as it is, with a warning, and the next run catches up', async () => {
  const w = await world();
  const repo = w.remote('a');
  w.targets({ top: recipe({ type: 'git', url: repo.url }) });
  await w.ok('tue-get install top');
  const next = repo.commit({ file: 'new' });
  expect(await w.says('mv ../remotes ../away; tue-get update')).toMatch(
    /warning.*not up to date: cannot fetch/,
  );
  await w.ok('mv ../away ../remotes; tue-get update');
  expect(repo.head()).toBe(next);
});
