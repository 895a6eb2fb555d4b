import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { scriptWithoutSecrets } from '../../../src/base/secrets.js';
import { PROJECT, world } from '../../support/world.js';

const OWN = process.arch === 'x64' ? 'amd64' : 'arm64';
const OTHER = OWN === 'amd64' ? 'arm64' : 'amd64';
const WRITE = `tue deploy dockerfile --release ${OWN}.tar.gz`;
const system = (name) => `- type: system\n  name: ${name}\n`;

/** With two tarballs that have only the header of a runtime, since packing a real one takes seconds. */
async function withReleases(options = {}) {
  const w = await world(options);
  for (const [name, machine] of Object.entries({ amd64: 0x3e, arm64: 0xb7 }))
    w.write({ [`${name}/tue-env-ts/runtime/node`]: Buffer.alloc(20).fill(machine, 18, 19) });
  await w.ok('for name in amd64 arm64; do tar -czf $name.tar.gz -C $name tue-env-ts; done');
  return w;
}

describe('tue deploy dockerfile', () => {
  it('writes the built-in targets and a tool that runs, with no environment', async () => {
    const w = await world({ empty: true });
    const context = await w.json('tue deploy dockerfile tue-dev --os noble');
    expect(context).toMatchObject({ base: 'ubuntu:noble', targets: ['tue-dev'] });
    expect(context.packages).toContain('ros-jazzy-ros-base');
    expect(w.read('tue-image/packages/apt/install.yaml')).toContain('packages.ros.org');
    expect(w.has('.tue')).toBe(false);
    const lint = 'tue-env-ts/bin/tue targets lint tue-image/packages';
    await w.ok(`tar -xf tue-image/tue-env-ts.tar.gz; rm "$WORLD/bin/node"; ${lint}`);
  });

  it('takes the recipes and versions of a lock, and keeps sources out of the apt layer', async () => {
    const w = await withReleases({ empty: true });
    const source = w.remote('arm');
    const recipe = `${system('bash')}- type: git\n  url: ${source.url}\n  path: ~/arm\n`;
    const targets = w.remote('targets', { 'robot/install.yaml': recipe });
    await w.ok(
      `tue env init dev dev --targets-url=${targets.url} --create-virtualenv=false; tue env set-default dev`,
    );
    await w.ok('tue-get install robot; tue-get lock -o one.lock');
    const commit = source.commit({ README: 'new' });
    await w.ok('tue-get update; tue-get lock -o two.lock; rm -r .tue');
    targets.commit({ 'robot/install.yaml': system('later') });

    expect(
      await w.says(`${WRITE} --lock one.lock -o one; ${WRITE} --lock two.lock -o two`),
    ).toContain('on this machine');
    await w.ok('diff -r one/packages two/packages; diff one/Dockerfile two/Dockerfile');
    expect(w.read('two/recipes/base/robot/install.yaml')).toBe(recipe);
    expect(w.read('two/tue.lock')).toContain(commit);
    expect(w.read('one/tue.lock')).not.toContain(commit);
    const [section] = Object.values(JSON.parse(w.read('two/packages/tue.lock')).platforms);
    expect(section.packages.system).toHaveProperty('bash');
    expect(w.read('two/Dockerfile')).toMatch(
      /COPY packages[^]*packages\/tue\.lock[^]*COPY recipes[^]*type=ssh/,
    );
  });

  it('takes the installed targets and the layers, and no secret', async () => {
    const w = await withReleases();
    w.targets({
      robot: system('bash'),
      'robot/setup': 'A=https://me:hunter2@example.org/a B=https://me:$TOKEN@example.org/b\n',
      'robot/wide.txt': Buffer.from('\uFEFFhttps://example.org/?token=hunter2\r\n', 'utf16le'),
      'robot/key': '-----BEGIN OPENSSH PRIVATE KEY-----\nhunter2\n',
      'robot/.netrc': 'hunter2',
      'robot/notes': 'hunter2',
      './.gitignore': 'notes\n',
    });
    w.write({ 'team/extra/install.yaml': '', outside: 'hunter2' });
    await w.ok(`cd ${w.targetsDir}; git init -q; git config my.token hunter2; ln -s ~/outside robot/link; cd
      tue env config set TOKEN hunter2; tue env config github-use-ssh; tue targets add team; tue-get install robot extra`);
    expect(await w.says(WRITE)).toMatch(
      /robot\/key holds a private key[^]*robot\/setup has credentials/,
    );
    await w.fails(`cat $(find -L tue-image -type f) | tr -d '\\0' | grep -a hunter2`);
    expect(w.read('tue-image/recipes/base/robot/setup')).toContain(
      'A=https://example.org/a B=https://me:$TOKEN@',
    );
    expect(w.has('tue-image/recipes/layers/team/extra/install.yaml')).toBe(true);
    expect(JSON.parse(w.read('tue-image/tue.lock')).requested).toEqual(['extra', 'robot']);
    expect(w.read('tue-image/Dockerfile')).toContain('set TUE_ENV_GITHUB_USE_SSH true');
  });

  it('replaces only its own part of an earlier context, and refuses bad input', async () => {
    const w = await withReleases();
    w.targets({ robot: '' });
    w.write({ 'mine/Dockerfile': 'mine', 'old/recipes/stale': '', 'old/notes': 'mine' });
    fs.copyFileSync(`${PROJECT}/test/fixtures/context-1.json`, `${w.home}/old/.tue-context.json`);
    expect(await w.fails(`${WRITE} robot -o mine`)).toContain('is not a build context');
    expect(await w.fails(`${WRITE} robbot -o old`)).toContain("Did you mean 'robot'");
    await w.ok(`${WRITE} robot -o old --dry-run`);
    expect([w.read('mine/Dockerfile'), w.list('old/recipes')]).toEqual(['mine', ['stale']]);
    await w.ok(`${WRITE} robot -o old`);
    expect([w.read('old/notes'), w.list('old/recipes')]).toEqual(['mine', ['base']]);
    expect(await w.fails(WRITE, 2)).toContain('no target is installed');
    expect(await w.fails(`${WRITE} robot --base 'a b'`, 2)).toContain('not the name of an image');
    expect(await w.fails(`tue deploy dockerfile robot --arch ${OTHER}`, 2)).toContain('--release');
    expect(await w.fails('tue deploy dockerfile robot --release old/notes')).toContain(
      'not the tarball',
    );
  });

  it('leaves URLs without credentials as they are', () => {
    const text = 'ssh://git@example.org/a.git git@example.org:a.git https://example.org/@a';
    expect(scriptWithoutSecrets(text)).toBe(text);
  });
});

describe('tue deploy image', () => {
  it('hands the context, the agent and the platform to the engine, and passes on its failure', async () => {
    const w = await withReleases();
    w.targets({ robot: '' });
    w.write({ '.ssh/known_hosts': '' });
    w.program(
      'docker',
      '[[ $1 != buildx ]] || exit "${BUILDX:-0}"; test -f "${!#}/Dockerfile" && exit "${STATUS:-0}"',
    );
    w.program('podman', '');
    const builds = () => w.calls().filter((call) => !call.includes('buildx'));
    const build = `tue deploy image robot --release ${OTHER}.tar.gz --arch ${OTHER} --stage runtime -t robot:1`;
    expect(await w.fails(`${build} --ssh`)).toContain('no SSH agent');
    expect(await w.ok(`${build} --dry-run`)).toContain('Would run: docker build');
    expect(builds()).toEqual([]);
    await w.ok(`${build} --ssh`, { SSH_AUTH_SOCK: `${w.root}/agent` });
    expect(builds()[0]).toContain(
      `docker build --tag=robot:1 --target=runtime --platform=linux/${OTHER} --ssh default --secret id=known_hosts`,
    );
    expect(await w.fails(build, 1, { STATUS: '3' })).toContain('docker could not build robot:1');
    await w.ok(build, { BUILDX: '1' });
    expect(builds().at(-1)).toContain('podman build --layers');
  });
});
