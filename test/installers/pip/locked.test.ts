import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { pip } from '../../../src/installers/pip/pip.js';
import { slow } from '../../support/cases.js';
import { deb, installedWheels, quickVenv, wheel } from '../../support/packages.js';
import { named } from '../../support/recipes.js';
import { serve } from '../../support/server.js';
import { hasThrowawayRoot, PROJECT, world } from '../../support/world.js';
import { machine, sha256, versionsIn } from '../locking.js';

const PYTHON = `${process.env.TEST_OLD_PROGRAMS ?? '/usr'}/bin/python3`;
const UV = `${PROJECT}/node_modules/.programs/bin/uv`;
const PROJECT_FILE =
  '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n';
/** `npm run test:slow` runs these too. */

function needs(...requirements: string[]) {
  return requirements.map((one) => `Requires-Dist: ${one}\n`).join('');
}

/** The files of a project whose build gives this wheel. */
function building(file: string) {
  const backend = `import shutil\ndef build_wheel(to, *_, **__):\n    shutil.copy("${file}", to)\n    return "${path.basename(file)}"\n`;
  return { 'pyproject.toml': PROJECT_FILE, 'backend.py': backend };
}

/** pip reads only pages that say that they are HTML. */
async function serveIndex(pages: Record<string, string>) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    const status = request.url in pages ? 200 : 404;
    response.writeHead(status, { 'Content-Type': 'text/html' }).end(pages[request.url]);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

async function venv(w, name: string, variables = {}) {
  await w.ok(`${PYTHON} -m venv --without-pip --system-site-packages ${name}`);
  if (process.env.TEST_OLD_PROGRAMS) await w.ok('cp /usr/share/python-wheels/pip-*.whl ../wheels');
  const lib = `${name}/lib/${w.list(`${name}/lib`)[0]}/site-packages`;
  const has = () => w.list(lib).flatMap((one) => /^(t_.*)\.dist-info$/.exec(one)?.[1] ?? []);
  return { ...machine(w, pip, variables, `${w.home}/${name}/bin/python3`), has, lib };
}

/** t-a needs t-dep. Returns their lock at 1.0, which newer releases have followed. */
function olderLock(w) {
  const entry = (file) => ({ version: '1.0', sha256: sha256(file), file: path.basename(file) });
  const files = [wheel(w, 't-a', '1.0', needs('t-dep')), wheel(w, 't-dep')];
  wheel(w, 't-a', '2.0', needs('t-dep'));
  wheel(w, 't-dep', '2.0');
  const lock = { 't-a': entry(files[0]), 't-dep': { ...entry(files[1]), dependency: true } };
  return { lock, dependencyFile: files[1] };
}

describe('a lock', () => {
  it('holds what extras and markers bring, at any depth, and a sync installs only that', async () => {
    const w = await world();
    await quickVenv(w);
    const onlyElsewhere = 't-other; sys_platform == "none"';
    const metadata = needs('t-b[more]; extra == "gui"', 't-other; extra == "docs"', onlyElsewhere);
    wheel(w, 't-a', '1.0', `Provides-Extra: gui\nProvides-Extra: docs\n${metadata}`);
    wheel(w, 't-b', '1.0', `Provides-Extra: more\n${needs('t-c; extra == "more"')}`);
    const file = wheel(w, 't-c');
    wheel(w, 't-other');
    w.targets({ top: named('pip t-a[gui]') });
    await w.ok(
      'dev/.env/venv/bin/python -m pip install t-other; tue-get install top; tue-get lock',
    );
    const [{ packages }] = Object.values(JSON.parse(w.read('dev/tue.lock')).platforms);
    expect(versionsIn(packages.pip)).toEqual(['t-a 1.0', 't-b 1.0', 't-c 1.0']);
    expect(packages.pip['t-c']).toEqual({
      version: '1.0',
      dependency: true,
      sha256: sha256(file),
      file: path.basename(file),
    });

    wheel(w, 't-c', '2.0', needs('t-other'));
    await w.ok('rm -r dev/.env/venv');
    await quickVenv(w);
    await w.ok('tue-get sync --strict');
    expect(installedWheels(w)).toEqual(['t_a-1.0', 't_b-1.0', 't_c-1.0']);
  });

  it("takes an index's hash without the file and the login, and warns once of the rest", async () => {
    const w = await world();
    const files = ['t-a', 't-gone', 't-lost'].map((name) => wheel(w, name));
    const link = `<a href="/files/t_a-1.0-py3-none-any.whl#sha256=${sha256(files[0])}">t-a</a>`;
    const index = await serveIndex({ '/simple/t-a/': link });
    const login = index.url.replace('//', '//me:secret@');
    const variables = { PIP_NO_INDEX: '0', PIP_FIND_LINKS: '', PIP_INDEX_URL: `${login}/simple` };
    const laptop = await venv(w, 'laptop', variables);
    for (const file of files) await w.ok(`unzip -q ${file} -d ${laptop.lib}`);
    const lock = await laptop.lock(['t-a', 't-gone', 't-lost']);
    expect(lock['t-a']).toMatchObject({ sha256: sha256(files[0]), archive: `${index.url}/simple` });
    expect(lock['t-gone']).toEqual({ version: '1.0' });
    expect(laptop.warnings).toEqual([expect.stringMatching(/no checksum.* t-(gone|lost).* t-/)]);
    expect(index.requests.filter(({ url }) => url.includes('.whl'))).toEqual([]);
  });

  it('holds a dependency from outside the venv, and what format 1 had beyond the needs', async () => {
    const w = await world();
    const laptop = await venv(w, 'laptop');
    const metadata = needs('t-user', 't-unused; sys_platform == "none"');
    await w.ok(`unzip -q ${wheel(w, 't-a', '1.0', metadata)} -d ${laptop.lib}
      unzip -q ${wheel(w, 't-unused')} -d ${laptop.lib}
      site=$(${PYTHON} -m site --user-site); mkdir -p $site; unzip -q ${wheel(w, 't-user')} -d $site`);
    expect(versionsIn(await laptop.installed(['t-a']))).toEqual(['t-a 1.0', 't-user 1.0']);
    expect(versionsIn(await laptop.installed(['--no-deps t-a']))).toEqual(['t-a 1.0']);
    const earlier = { 't-a': { version: '1.0' }, 't-unused': { version: '1.0' } };
    expect(await laptop.installed(['t-a'], { earlier })).toMatchObject(earlier);
  });

  slow('leaves a dependency to apt only if the lock holds its package', async ({ skip }) => {
    skip(!hasThrowawayRoot, 'only root can install a system package');
    skip(PYTHON !== '/usr/bin/python3', "the old Python does not see Debian's packages");
    const w = await world();
    const file = 'usr/lib/python3/dist-packages/t_apt-1.0.dist-info/METADATA';
    const metadata = 'Metadata-Version: 2.1\nName: t-apt\nVersion: 1.0\n';
    await w.ok(`dpkg -i ${deb(w, 't-python', {}, { [file]: metadata })}`);
    // This process is outside the throwaway root, so its programs have to enter it.
    const laptop = await venv(w, 'laptop');
    const enter = w.command('').slice(0, 2).join(' ');
    w.program('dpkg-query', `exec ${enter} /usr/bin/dpkg-query "$@"`);
    w.program('inside', `exec ${enter} ${w.home}/laptop/bin/python3 "$@"`);
    await w.ok(`unzip -q ${wheel(w, 't-a', '1.0', needs('t-apt'))} -d ${laptop.lib}`);
    const inside = machine(w, pip, {}, `${w.root}/bin/inside`);
    const lockWith = (name) =>
      inside.installed(['t-a'], { system: { [name]: { version: '1.0' } } });
    expect(versionsIn(await lockWith('t-python'))).toEqual(['t-a 1.0']);
    expect(versionsIn(await lockWith('t-another'))).toEqual(['t-a 1.0', 't-apt 1.0']);
  });

  slow('is written offline, with a warning', async () => {
    const w = await world();
    const index = await serve({});
    const variables = { TUE_OFFLINE: 'true', PIP_FIND_LINKS: '', PIP_INDEX_URL: index.url };
    const laptop = await venv(w, 'laptop', { ...variables, PIP_NO_INDEX: '0' });
    await w.ok(`unzip -q ${wheel(w, 't-a')} -d ${laptop.lib}`);
    expect(await laptop.lock([`--extra-index-url ${index.url} t-a`])).toEqual({
      't-a': { version: '1.0' },
    });
    expect([laptop.warnings, index.requests]).toEqual([[expect.stringContaining('offline')], []]);
  });
});

describe('a sync', () => {
  it('installs nothing if a file has another hash', async () => {
    const w = await world();
    const { lock, dependencyFile } = olderLock(w);
    wheel(w, 't-dep', '1.0', 'Summary: replaced\n');
    const robot = await venv(w, 'robot');
    const [error] = await robot.sync(lock, ['t-a'], { strict: true });
    expect(error.code).toBe('checksum');
    expect(error.message).toBe(
      `the pip package t-dep 1.0 has the SHA-256 ${sha256(dependencyFile)}, but the lock has ${lock['t-dep'].sha256}`,
    );
    expect(robot.has()).toEqual([]);
  });

  slow('verifies with uv too', async ({ skip }) => {
    skip(!fs.existsSync(UV), 'uv is not installed');
    skip(!hasThrowawayRoot, "only root can hide the machine's pip.conf");
    const w = await world();
    await quickVenv(w);
    w.program('uv', `exec '${UV}' "$@"`);
    wheel(w, 't-a', '1.0', needs('t-dep'));
    wheel(w, 't-dep');
    w.targets({ top: named('pip t-a') });
    await w.ok('tue-get install top; tue-get lock; rm -r dev/.env/venv');
    await quickVenv(w);
    wheel(w, 't-dep', '2.0');
    await w.ok('tue-get sync --strict');
    expect(await w.ok('cat dev/.env/venv/lib/*/*/t_dep-1.0.dist-info/INSTALLER')).toBe('uv');
    await w.ok('rm -r dev/.env/venv');
    await quickVenv(w);
    const replaced = sha256(wheel(w, 't-dep', '1.0', 'Summary: replaced\n'));
    expect(await w.fails('tue-get sync --strict')).toContain(
      `t-dep 1.0 has the SHA-256 ${replaced}`,
    );
    expect(installedWheels(w)).toEqual([]);
  });

  slow('takes another version of a dependency that is gone, unless it is strict', async () => {
    const w = await world();
    const { lock, dependencyFile } = olderLock(w);
    fs.rmSync(dependencyFile);
    const [error] = await (await venv(w, 'strict')).sync(lock, ['t-a'], { strict: true });
    expect(error.message).toContain("pip finds no 't-dep==1.0'");
    expect(error.context.hint).toContain('tue-get pack');
    const robot = await venv(w, 'robot');
    expect(await robot.sync(lock, ['t-a'])).toEqual([]);
    expect(robot.has()).toEqual(['t_a-1.0', 't_dep-2.0']);
  });

  slow("installs an entry's dependencies although another entry's version is gone", async () => {
    const w = await world();
    const { lock, dependencyFile } = olderLock(w);
    fs.rmSync(dependencyFile);
    wheel(w, 't-b', '2.0');
    const unhashed = { 't-b': { version: '1.0' }, 't-dep': { version: '1.0', dependency: true } };
    const robot = await venv(w, 'robot');
    expect(await robot.sync({ ...lock, ...unhashed }, ['t-b', 't-a'])).toEqual([]);
    expect(robot.has()).toEqual(['t_a-1.0', 't_b-2.0', 't_dep-2.0']);
  });

  slow('adds to a partial lock, within its versions, but not to a whole lock', async () => {
    const w = await world();
    const { lock } = olderLock(w);
    wheel(w, 't-new', '1.0', needs('t-dep', 't-more'));
    wheel(w, 't-more');
    const robot = await venv(w, 'robot');
    const [error] = await robot.sync(lock, ['t-new'], { strict: true });
    expect(error.message).toContain('the lock does not have the pip package t-new');
    expect(await robot.sync(lock, ['t-a', 't-new'], { coverage: 'partial' })).toEqual([]);
    expect(robot.has()).toEqual(['t_a-1.0', 't_dep-1.0', 't_more-1.0', 't_new-1.0']);

    const bare = await venv(w, 'bare');
    expect(await bare.sync({ 't-a': lock['t-a'] }, ['t-a'], { strict: true })).toEqual([]);
    expect(bare.has()).toEqual(['t_a-1.0']);
  });

  slow('does not break a package that the lock lacks', async () => {
    const w = await world();
    const { lock } = olderLock(w);
    wheel(w, 't-mine', '1.0', needs('t-dep>=2'));
    const robot = await venv(w, 'robot');
    await robot.install(['t-mine']);
    const [error] = await robot.sync(lock, ['t-a'], { strict: true });
    expect(error.message).toMatch(/locked 't-dep==1.0' without breaking .* t-dep>=2/);
    expect(robot.has()).toContain('t_dep-2.0');
  });

  slow('installs for the user where there is no venv', async () => {
    const w = await world();
    const { lock } = olderLock(w);
    const robot = machine(w, pip, { PIP_BREAK_SYSTEM_PACKAGES: '1' });
    expect(await robot.sync(lock, ['t-a'], { strict: true })).toEqual([]);
    expect(await robot.lock(['t-a'])).toEqual(lock);
    expect(await w.ok('ls -d .local/lib/*/site-packages/t_dep-1.0.dist-info')).not.toBe('');
  });

  /** Installs, locks and downloads on one machine, and syncs offline on another. */
  async function carry(w, names: string[], loseSources: string) {
    const laptop = await venv(w, 'laptop');
    expect(await laptop.install(names)).toEqual([]);
    const lock = await laptop.lock(names);
    const folder = `${w.home}/my pack`;
    expect(await laptop.download(lock, names, folder)).toEqual([]);
    expect(laptop.warnings).toEqual([]);
    const robot = await venv(w, 'robot', { TUE_OFFLINE: 'true' });
    await w.ok(`rm -r ../wheels/*; ${loseSources}`);
    expect(await robot.sync(lock, names, { strict: true, folder })).toEqual([]);
    expect(versionsIn(await robot.installed(names))).toEqual(versionsIn(lock));
    expect(robot.has()).toEqual(laptop.has());
    return lock;
  }

  slow('gives an offline machine a package from git, with its dependency', async () => {
    const w = await world();
    wheel(w, 't-dep');
    const repo = w.remote('py', building(wheel(w, 't-git', '1.0', needs('t-dep'))));
    const lock = await carry(
      w,
      [`git+${repo.url}@main`],
      `rm -r ${repo.url.replace('file://', '')}`,
    );
    expect(versionsIn(lock)).toEqual([
      't-dep 1.0',
      expect.stringMatching(/^t-git git\+.*@\w{40}$/),
    ]);
  });

  slow(
    'gives an offline machine an sdist, files from URLs, and a folder with its build back end',
    async () => {
      const w = await world();
      const hidden = (file) => {
        fs.renameSync(file, `${w.home}/${path.basename(file)}`);
        return `${w.home}/${path.basename(file)}`;
      };
      const server = await serve({});
      const served = (file) => {
        server.answers[`/${path.basename(file)}`] = fs.readFileSync(hidden(file));
        return `${server.url}/${path.basename(file)}`;
      };
      const far = served(wheel(w, 't-far'));
      const url = served(wheel(w, 't-url', '1.0', needs(`t-far @ ${far}`)));
      const inFolder = (dir, files) =>
        w.write(
          Object.fromEntries(Object.entries(files).map(([name, text]) => [`${dir}/${name}`, text])),
        );
      inFolder('t-src-1.0', building(hidden(wheel(w, 't-src'))));
      await w.ok('tar -czf ../wheels/t-src-1.0.tar.gz t-src-1.0');
      wheel(w, 't-backend');
      inFolder('own', {
        ...building(hidden(wheel(w, 't-own', '1.0', needs('t-src')))),
        'pyproject.toml': PROJECT_FILE.replace('[]', '["t-backend"]'),
      });
      const lock = await carry(w, [url, `${w.home}/own`], 'true');
      expect(lock['t-src'].file).toBe('t-src-1.0.tar.gz');
      expect(lock['t-far']).toMatchObject({
        archive: far,
        sha256: sha256(`${w.home}/${path.basename(far)}`),
      });
    },
  );
});
