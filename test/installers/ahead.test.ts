import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { cases, slow } from '../support/cases.js';
import { deb, installedDebs, installedWheels, quickVenv, wheel } from '../support/packages.js';
import { named, recipe } from '../support/recipes.js';
import { asUser } from '../support/user.js';
import { hasThrowawayRoot, PROJECT, world } from '../support/world.js';

const UV = `${PROJECT}/node_modules/.programs/bin/uv`;

/** A world whose folder is served on loopback. `faults` holds what the next request for a file meets. */
async function servedWorld() {
  const w = await world();
  const faults = new Map<string, 'error' | 'silence'>();
  const log = `${w.root}/requests.log`;
  fs.writeFileSync(log, '');
  const server = createServer(({ url, method }, response) => {
    const isPage = url.endsWith('/');
    const file = path.join(w.root, decodeURIComponent(url), isPage ? 'index.html' : '');
    const fault = faults.get(path.basename(file));
    faults.delete(path.basename(file));
    const content = fs.existsSync(file) && !fault ? fs.readFileSync(file) : undefined;
    if (method === 'GET') fs.appendFileSync(log, `${path.basename(file)}\n`);
    if (fault === 'silence') return;
    response.writeHead(content ? 200 : 404, {
      'Content-Type': isPage ? 'text/html' : 'application/octet-stream',
      'Content-Length': content?.length ?? 0,
      'Cache-Control': isPage ? 'no-store' : 'max-age=600',
    });
    response.end(content);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  await w.ok(`echo 'deb [trusted=yes] ${url}/apt ./' > /etc/apt/sources.list`);
  const requested = (pattern: RegExp) =>
    w
      .read('../requests.log')
      .split('\n')
      .filter((name) => pattern.test(name));
  /** A script that fails unless the file is requested while it waits. */
  const awaitRequest = (name: string) =>
    `timeout 60 sh -c 'until grep -q ${name} ${log}; do sleep 0.05; done' || exit 1\n`;
  return { w, url, faults, requested, awaitRequest };
}

const LEFTOVERS = `find /var/cache/apt/archives ~/dev $TMPDIR -name 't-*.deb' -o -name 'tue-??????'`;

describe.skipIf(!hasThrowawayRoot)('system packages of a later batch', () => {
  it('are downloaded once while git clones, and a failed download is done again in its batch', async () => {
    const { w, faults, requested, awaitRequest } = await servedWorld();
    deb(w, 't-a', { Depends: 't-needed' });
    deb(w, 't-needed', { Version: '1:2+x~1' });
    deb(w, 't-flaky');
    faults.set('t-flaky_1.0.deb', 'error');
    const source = { type: 'git', url: w.remote('arm').url, path: '~/arm' };
    w.program(
      'git',
      `case " $* " in *' clone '*) ${awaitRequest('t-a_')};; esac; exec /usr/bin/git "$@"`,
    );
    w.targets({ top: named('system t-a t-flaky', 'target arm'), arm: recipe(source) });
    expect(await w.says('tue-get install top')).not.toMatch(/warning|error/);
    expect(await installedDebs(w)).toEqual(['t-a', 't-flaky', 't-needed']);
    const counts = [/^t-a_/, /^t-needed_/, /^t-flaky_/].map((name) => requested(name).length);
    expect(counts).toEqual([1, 1, 2]);
  });

  it('come from the source that an earlier step has put in place', async () => {
    const { w, url, awaitRequest } = await servedWorld();
    deb(w, 't-a', {}, { 'opt/t-origin': 'new' });
    await w.ok('mv ../apt ../other; mkdir ../apt');
    deb(w, 't-a', {}, { 'opt/t-origin': 'old' });
    await w.ok('apt-get update');
    const change = `echo 'deb [trusted=yes] ${url}/other ./' > /etc/apt/sources.list`;
    w.targets({ top: named('system t-a'), 'top/install.bash': awaitRequest('t-a_') + change });
    expect(await w.ok('tue-get install top >&2; cat /opt/t-origin')).toBe('new');
  });

  slow('are not installed from a download that was changed afterwards', async () => {
    const { w, requested } = await servedWorld();
    deb(w, 't-a', {}, { 'opt/t-origin': 'signed' });
    await w.ok('apt-get update');
    const tamper = `until file=$(grep -rl signed ~/dev/.env/staging); do sleep 0.05; done
      sleep 0.5; sed -i s/signed/forged/ "$file"`;
    w.targets({ top: named('system t-a'), 'top/install.bash': tamper });
    expect(await w.ok('tue-get install top >&2; cat /opt/t-origin')).toBe('signed');
    expect(requested(/^t-a_/)).toHaveLength(2);
    expect(await w.ok('ls /var/cache/apt/archives/partial')).toBe('');
  });

  slow('are downloaded without sudo, although apt does not know every name yet', async () => {
    const { w, url, requested, awaitRequest } = await servedWorld();
    deb(w, 't-later');
    await w.ok('mv ../apt ../other; mkdir ../apt');
    deb(w, 't-a');
    const add = `echo 'deb [trusted=yes] ${url}/other ./' | sudo tee /etc/apt/sources.list.d/other.list`;
    w.targets({ top: named('system t-later t-a'), 'top/install.bash': awaitRequest('t-a_') + add });
    await w.ok('apt-get update');
    const asRobot = await asUser(w);
    await w.ok(asRobot('tue-get install top'));
    expect([await installedDebs(w), requested(/^t-a_/).length]).toEqual([['t-a', 't-later'], 1]);
  });

  it.each(
    cases([['a failure', 'exit 3', 1]], [['Ctrl-C', 'kill -INT $(cat ~/pid); sleep 60', 130]]),
  )('stop downloading after %s, and leave nothing', async (_, ending, status) => {
    const { w, url, faults, awaitRequest } = await servedWorld();
    deb(w, 't-a');
    faults.set('t-a_1.0.deb', 'silence');
    await w.ok('apt-get update');
    w.targets({ top: named('system t-a'), 'top/install.bash': awaitRequest('t-a_') + ending });
    await w.fails('echo $$ > pid; exec tue-get install top', status);
    expect(await w.ok(LEFTOVERS)).toBe('');
    expect(await w.ok('ps -eo args')).not.toContain(`${url}/apt`);
  });

  slow('are not downloaded by a dry run, or offline', async () => {
    const { w, requested } = await servedWorld();
    deb(w, 't-a');
    await w.ok('apt-get update');
    w.targets({ top: named('system t-a'), 'top/install.bash': 'sleep 1' });
    await w.ok('tue-get install top --dry-run');
    await w.fails('tue-get install top --offline');
    expect(requested(/\.deb$/)).toEqual([]);
  });
});

describe.skipIf(!hasThrowawayRoot)('a new apt source', () => {
  it('is the only archive that is read again, and the other lists stay', async () => {
    const { w, url, requested } = await servedWorld();
    deb(w, 't-later');
    await w.ok('mv ../apt ../other; mkdir ../apt');
    for (const name of ['t-a', 't-b', 't-c']) deb(w, name);
    w.targets({ a: named('system t-a'), b: named('system t-b t-later'), c: named('system t-c') });
    await w.ok('tue-get install a');
    const before = requested(/^InRelease$/).length;
    await w.ok(`echo 'deb [trusted=yes] ${url}/other ./' > /etc/apt/sources.list.d/other.list
      tue-get install b`);
    expect(await installedDebs(w)).toEqual(['t-a', 't-b', 't-later']);
    expect(requested(/^InRelease$/)).toHaveLength(before + 1);
    // The first archive was not read, so a name that is new in it must still be found.
    deb(w, 't-new');
    w.targets({ d: named('system t-new') });
    await w.ok(`echo '# edited' >> /etc/apt/sources.list.d/other.list; tue-get install d`);
  });
});

describe.skipIf(!hasThrowawayRoot)('pip packages of a later batch', () => {
  /** `publish` moves files into an index. A system batch and then a script come before the pip batch. */
  async function worldWithIndex() {
    const served = await servedWorld();
    const { w, url } = served;
    await quickVenv(w);
    deb(w, 't-first');
    const publish = (index: string, file: string) => {
      const name = path.basename(file);
      const dir = `../${index}/${name.split('-')[0].replace('_', '-')}`;
      const page = w.has(`${dir}/index.html`) ? w.read(`${dir}/index.html`) : '<!DOCTYPE html>';
      w.write({
        [`${dir}/${name}`]: fs.readFileSync(file),
        [`${dir}/index.html`]: `${page}<a href="${name}">${name}</a>`,
      });
    };
    const install = (names: string, script: string) => {
      w.targets({ top: named('system-now t-first', `pip ${names}`), 'top/install.bash': script });
      return w.ok(
        `unset PIP_NO_INDEX PIP_FIND_LINKS; PIP_INDEX_URL=${url}/index tue-get install top`,
      );
    };
    return { ...served, publish, install };
  }

  it('are downloaded once while git clones, unless a script comes first', async () => {
    const { w, url, requested, awaitRequest, publish } = await worldWithIndex();
    for (const name of ['t-a', 't-private']) publish('index', wheel(w, name));
    const source = (name) => recipe({ type: 'git', url: w.remote(name).url, path: `~/${name}` });
    const installWhile = (cloning: string, target: string) => {
      w.program('git', `case " $* " in *' clone '*) ${cloning};; esac; exec /usr/bin/git "$@"`);
      return w.ok(
        `unset PIP_NO_INDEX PIP_FIND_LINKS; PIP_INDEX_URL=${url}/index tue-get install ${target}`,
      );
    };
    w.targets({
      top: named('target arm', 'pip t-a'),
      arm: source('arm'),
      later: named('target leg', 'pip t-private'),
      leg: source('leg'),
      'leg/install.bash': `! grep -q t.private ${w.root}/requests.log || exit 1`,
    });
    await installWhile(awaitRequest('t_a-'), 'top');
    await installWhile('sleep 1.5', 'later');
    expect(installedWheels(w)).toEqual(['t_a-1.0', 't_private-1.0']);
    expect(requested(/\.whl$/)).toHaveLength(2);
  });

  it('are downloaded once, with their dependencies', async () => {
    const { w, requested, awaitRequest, publish, install } = await worldWithIndex();
    publish('index', wheel(w, 't-a', '1.0', 'Requires-Dist: t-needed\n'));
    publish('index', wheel(w, 't-needed'));
    await install('t-a', awaitRequest('t_needed-'));
    expect(installedWheels(w)).toEqual(['t_a-1.0', 't_needed-1.0']);
    expect(requested(/\.whl$/)).toHaveLength(2);
  });

  slow('come from the index that an earlier step has chosen', async () => {
    const { w, url, awaitRequest, publish, install } = await worldWithIndex();
    publish('index', wheel(w, 't-a', '2.0'));
    publish('other', wheel(w, 't-a', '1.0'));
    await install('t-a', `${awaitRequest('t_a-')}export PIP_INDEX_URL=${url}/other`);
    expect(installedWheels(w)).toEqual(['t_a-1.0']);
  });

  slow('are not built before their batch, and a newer sdist still wins over a wheel', async () => {
    const { w, url, awaitRequest, publish, install } = await worldWithIndex();
    for (const name of ['t_sdist', 't_newer', 't_located']) {
      const backend = `import shutil, os
open('${w.home}/built', 'w')
def build_wheel(folder, *_, **__): return os.path.basename(shutil.copy('${wheel(w, name, '2.0')}', folder))`;
      w.write({
        [`${name}-2.0/backend.py`]: backend,
        [`${name}-2.0/pyproject.toml`]:
          '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n',
      });
      await w.ok(`tar czf ${name}-2.0.tar.gz ${name}-2.0`);
      publish('index', `${w.home}/${name}-2.0.tar.gz`);
    }
    publish('index', wheel(w, 't-newer', '1.0'));
    publish('index', wheel(w, 't-last'));
    const needs = `Requires-Dist: t-located @ ${url}/index/t-located/t_located-2.0.tar.gz\nRequires-Dist: t-last\n`;
    publish('index', wheel(w, 't-a', '1.0', needs));
    await install('t-newer t-sdist t-a', `${awaitRequest('t_last-')}[[ ! -e ~/built ]] || exit 1`);
    expect(installedWheels(w)).toEqual([
      't_a-1.0',
      't_last-1.0',
      't_located-2.0',
      't_newer-2.0',
      't_sdist-2.0',
    ]);
  });

  slow('are downloaded once by uv, where it is present', async ({ skip }) => {
    skip(!fs.existsSync(UV), 'uv is not installed');
    const { w, requested, publish, install } = await worldWithIndex();
    w.program('uv', `'${UV}' "$@" && touch ~/uv-ran`);
    publish('index', wheel(w, 't-a'));
    await install(
      't-a',
      `until [[ -e ~/uv-ran ]]; do sleep 0.05; done; : > ${w.root}/requests.log`,
    );
    expect([installedWheels(w), requested(/\.whl$/)]).toEqual([['t_a-1.0'], []]);
    expect(await w.ok('cat dev/.env/venv/lib/*/site-packages/t_a-*/INSTALLER')).toBe('uv');
  });
});
