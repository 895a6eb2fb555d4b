import { describe, expect, it } from 'vitest';
import { deb, installedDebs } from '../../support/packages.js';
import { manifest, named, rosGit } from '../../support/recipes.js';
import { serve } from '../../support/server.js';
import { hasThrowawayRoot, world } from '../../support/world.js';

async function withScript(script: string | Buffer, more = {}) {
  const w = await world();
  w.targets({ 'top/install.bash': script, ...more });
  return w;
}

describe('install.bash', () => {
  it('is sourced in a function, with its variables, and its last status does not count', async () => {
    const w = await withScript(`local here=\${BASH_SOURCE[0]}
      printf '%s\\n' "$here" $TUE_INSTALL_CURRENT_TARGET{,_DIR} $TUE_{DIR,BIN,ENV} $TUE_ENV_{DIR,TARGETS_DIR,REPOS_DIR,WS_DIR,ROS_DISTRO,ROS_VERSION} > ~/seen
      [ -e /nowhere ] && echo no`);
    await w.ok('tue-get install top');
    const { dir, home, targetsDir } = w;
    expect(w.read('seen').trim().split('\n')).toEqual([
      ...[
        `${targetsDir}/top/install.bash`,
        'top',
        `${targetsDir}/top`,
        `${home}/.tue`,
        `${home}/.tue/bin`,
        'dev',
      ],
      ...[dir, targetsDir, `${dir}/repos`, `${dir}/system`, 'jazzy', '2'],
    ]);
  });

  it.each([
    'return 1\nexit 1',
    'exit 0\nexit 1',
    'set -e\n[ -e /nowhere ] && echo no',
    'set -eu -o pipefail\ntue-install-info hi\ntue-install-target nowhere || true',
    'exec 3> /dev/null; cd /; IFS=x; tue-install-debug x',
  ])('ends well with %j, and the run goes on', async (script) => {
    const w = await withScript(script, { 'next/install.bash': 'touch ~/ran' });
    await w.ok('tue-get install top next; test -e ran');
    expect(w.list('dev/.env/installed')).toEqual(['next', 'top']);
  });

  it.each([
    [
      '\nuntil read -r answer < /dev/tty; do :; done',
      /install.bash:2: the script asks a question, and there is no terminal/,
    ],
    ['true\nexit 3', /install.bash:2: the script ended with status 3/],
    ['set -e\nfalse\ntouch ~/ran', /install.bash:2: 'set -e' ended the script.*: false/],
    ['\ntue-install-error "no good"\ntouch ~/ran', /install.bash:2: no good/],
    ['\ntue-install-cp absent ~/x\ntouch ~/ran', /install.bash:2: there is no file/],
    [
      'tue-install-system --purge\ntouch ~/ran',
      /install.bash:1: name "--purge" is not the name of a system package/,
    ],
  ])('fails its target with %j', async (script, message) => {
    const w = await withScript(script);
    expect(await w.fails('tue-get install top')).toMatch(message);
    expect([w.has('ran'), w.list('dev/.env/installed')]).toEqual([false, []]);
  });

  it('can test the status of a call', async () => {
    const w = await withScript(
      'tue-install-cp absent ~/x || echo -n a >> ~/seen\nif ! tue-install-target nowhere; then echo -n b >> ~/seen; fi',
    );
    await w.ok('tue-get install top');
    expect(w.read('seen')).toBe('ab');
  });

  it('runs a target that it calls for, once, and shares exports with it and with later scripts', async () => {
    const w = await withScript(
      'export A=1\ntue-install-target inner\ntue-install-target inner\nexport C="$B"$\'\\n\'"it\'s"',
      {
        'inner/install.bash': 'echo -n x >> ~/ran; export B=${A}2',
        'next/install.bash': 'echo "$C" > ~/seen',
      },
    );
    expect((await w.json('tue-get install top next')).targets.top.dependsOn).toEqual(['inner']);
    expect([w.read('ran'), w.read('seen'), w.read('dev/.env/dependencies/top')]).toEqual([
      'x',
      "12\nit's\n",
      'inner\n',
    ]);
  });

  it('serves calls from pipes and background jobs', async () => {
    const w = await withScript(
      'for n in 1 2 3; do tue-install-info "job $n" & done; wait\necho a | while read -r x; do tue-install-warning "pipe $x"; done',
    );
    expect((await w.says('tue-get install top')).match(/(job|pipe) \w/g).sort()).toEqual([
      'job 1',
      'job 2',
      'job 3',
      'pipe a',
    ]);
  });

  it('has its output in the log, and its notes at the end', async () => {
    const w = await withScript(
      'tue-install-warning careful; tue-install-echo hello; tue-install-tee teed; tue-install-debug hidden; tue-install-pipe sh -c "echo piped; exit 4"; echo "status $?"',
    );
    const said = await w.says('tue-get install top');
    expect(said).toMatch(
      /\[top\]: hello\nteed\n[^]*piped\nstatus 4\n[^]*: top \(\d[^]*warning: \[top\] careful$/,
    );
    expect(said).not.toContain('hidden');
    expect(await w.ok('cat .cache/tue/logs/*')).toMatch(/(?=[^]*hidden)(?=[^]*piped)/);
  });

  it('reads like a clean one when it was saved on Windows', async () => {
    const w = await withScript(
      Buffer.from(
        '\uFEFFif true; then\r\n  cp "$(dirname "${BASH_SOURCE[0]}")/data" ~/seen\r\nfi\r\n',
        'utf16le',
      ),
      { 'top/data': 'beside' },
    );
    expect(await w.ok('tue-get install top >&2; cat seen')).toBe('beside');
  });

  it('is refused a tue-get of its own, which would wait for ever', async () => {
    const w = await withScript('tue-get install ros2 || exit');
    expect(await w.fails('tue-get install top')).toContain('call tue-install-target instead');
  });
});

describe('the functions', () => {
  it('copy, link and add text, once, and keep what they replace', async () => {
    const w = await withScript(
      'tue-install-cp "*.conf" ~/out/; tue-install-cp a.conf ~/mine; tue-install-ln a.conf ~/link; tue-install-add-text block ~/rc',
      {
        ...{ 'top/a.conf': 'a', 'top/b.conf': 'b', 'top/block': '# BEGIN\nnew\n# END\n' },
      },
    );
    w.write({
      mine: 'my own',
      link: 'my other',
      rc: 'before\n# BEGIN\nold\nolder\n# END\nafter\n',
    });
    await w.ok('tue-get install top');
    expect([w.list('out'), w.read('mine'), w.read('link'), w.read('rc')]).toEqual([
      ['a.conf', 'b.conf'],
      'a',
      'a',
      'before\n# BEGIN\nnew\n# END\nafter\n',
    ]);
    expect(await w.ok('cat .local/state/tue/backups/$HOME/mine.* link.*')).toBe('my ownmy other');
    expect(await w.ok('tue-get update')).toContain('nothing changed');
  });

  it('clone repositories and ROS packages, and patch a package once', async () => {
    const w = await world();
    const [plain, ros] = [
      w.remote('plain'),
      w.remote('ros', { 'p/package.xml': manifest('p', 'needed'), 'p/file': 'old\n' }),
    ];
    plain.branch('dev', { README: 'dev' });
    w.targets({
      'ros-p/install.bash': `tue-install-git ${plain.url} --target-dir=~/plain --version=dev; cp ~/plain/README ~/seen
        tue-install-ros git ${ros.url} --sub-dir=p; tue-install-apply-patch fix.patch; _git_https_or_ssh git@host:a/b.git >> ~/seen`,
      'ros-p/fix.patch': '--- file\n+++ file\n@@ -1 +1 @@\n-old\n+new\n',
      needed: '',
    });
    await w.ok('tue-get install ros-p');
    expect([
      w.read('seen'),
      w.read('dev/system/src/p/file'),
      w.read('dev/.env/dependencies/ros-p'),
    ]).toEqual(['devhttps://host/a/b.git\n', 'new\n', 'needed\nros2\n']);
    expect(await w.ok('tue-get update')).toContain('nothing changed');
  });

  it("know the package of the recipe's ROS source", async () => {
    const w = await world();
    w.targets({
      'ros-p': rosGit(w.remote('p', { 'package.xml': manifest('p') }).url),
      'ros-p/install.bash': 'echo -n "$TUE_INSTALL_PKG_DIR" > ~/seen',
    });
    expect(await w.ok('tue-get install ros-p >&2; cat seen')).toBe(`${w.dir}/system/src/p`);
  });

  it("fetch a release's assets (from a stand-in for GitHub)", async () => {
    const server = await serve({ '/tool': 'binary' });
    server.answers['/repos/o/r/releases/tags/v1'] = JSON.stringify({
      assets: ['tool_amd64', 'other'].map((name) => ({
        name,
        browser_download_url: `${server.url}/tool`,
      })),
    });
    const w = await withScript('tue-install-get-releases o/r "tool_.*" ~/got v1');
    await w.ok('tue-get install top', { GITHUB_API_URL: server.url });
    expect([w.list('got'), w.read('got/tool_amd64')]).toEqual([['tool_amd64'], 'binary']);
  });

  it.skipIf(!hasThrowawayRoot)(
    'install packages before they return, or at the end, with the exports of the script',
    async () => {
      const w = await withScript(
        `export LICENCE=accepted; tue-install-apt-wait-for-lock; tue-install-apt-get-update
      tue-install-system t-later; tue-install-system-now t-now; tue-install-target-now inner
      tue-install-system-now t-nope || echo -n "tested " > ~/seen; ls /opt/t >> ~/seen`,
        { inner: named('system t-inner') },
      );
      for (const name of ['t-later', 't-now', 't-inner'])
        deb(
          w,
          name,
          {},
          { 'DEBIAN/postinst': `#!/bin/sh\nmkdir -p /opt/t; touch /opt/t/${name}-$LICENCE\n` },
        );
      await w.ok('tue-get install top');
      expect(w.read('seen')).toBe('tested t-inner-accepted\nt-now-accepted\n');
      expect(await installedDebs(w)).toEqual(['t-inner', 't-later', 't-now']);
    },
  );
});
