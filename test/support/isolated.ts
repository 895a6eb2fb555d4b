import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { onTestFinished, type TestContext } from 'vitest';
import { baseFileOf } from '../../src/environment/isolation/base.js';
import { asUser } from './user.js';
import { hasThrowawayRoot, world, type World } from './world.js';

const KEPT_BASES = `${process.env.TEST_ROOTS_DIR ?? '/var/cache/tue-env-ts-tests'}/bases`;
/** Nothing is served there. The tiny base is in the cache under this mirror's name. */
const NO_MIRROR = 'file:/nowhere';

const hasUserNamespaces = spawnSync('unshare', ['--user', '--mount', 'true']).status === 0;

/** A world whose user can make isolated environments. */
export interface IsolatedWorld {
  w: World;
  /** Wraps a script, so that it runs as the world's user. */
  as(script: string): string;
  ok(script: string): Promise<string>;
  says(script: string): Promise<string>;
  fails(script: string, status?: number): Promise<string>;
  /** The flags of `tue-env init` that make an isolated environment of Debian 13. */
  flags: string;
}

/** The user `robot` has subordinate ids, is in the group `dialout`, and cannot use sudo. */
async function withUser(w: World, flags: string, user: 'robot' | 'root'): Promise<IsolatedWorld> {
  const as = user === 'root' ? (script: string) => script : await asUser(w);
  if (user === 'robot')
    await w.ok('rm /etc/sudoers.d/robot; usermod --append --groups dialout robot');
  return {
    w,
    as,
    flags,
    ok: (script) => w.ok(as(script)),
    says: (script) => w.says(as(script)),
    fails: (script, status) => w.fails(as(script), status),
  };
}

function skipWithoutNamespaces(context: TestContext) {
  context.skip(!hasThrowawayRoot, 'a throwaway root needs root');
  context.skip(!hasUserNamespaces, 'this machine allows no user namespaces');
}

/** Its roots have a shell and a few programs, and are made in a moment. They have no apt, sudo, git or Python. */
export async function tinyWorld(context: TestContext, user: 'robot' | 'root' = 'robot') {
  skipWithoutNamespaces(context);
  const w = await world({ empty: true });
  w.write({ '.cache/tue/bases/': '' });
  const name = path.basename(baseFileOf({ os: 'trixie', mirror: NO_MIRROR }));
  const file = `${w.home}/.cache/tue/bases/${name}`;
  execFileSync(`${import.meta.dirname}/tiny-base`, [file, 'trixie', process.execPath]);
  return withUser(
    w,
    `--isolated --os trixie --mirror ${NO_MIRROR} --create-virtualenv=false`,
    user,
  );
}

function copyBases(from: string, to: string) {
  fs.mkdirSync(to, { recursive: true });
  for (const name of fs.readdirSync(from).filter((one) => !one.includes('.partial'))) {
    const isNew = !fs.existsSync(`${to}/${name}`);
    if (!isNew) continue;
    fs.copyFileSync(`${from}/${name}`, `${to}/${name}.partial${process.pid}`);
    fs.renameSync(`${to}/${name}.partial${process.pid}`, `${to}/${name}`);
  }
}

/** Its roots are real, from this machine's Debian archive. A base that a test has made is kept for later tests. */
export async function debianWorld(
  context: TestContext,
  user: 'robot' | 'root' = 'robot',
  { withBases = true } = {},
) {
  skipWithoutNamespaces(context);
  context.skip(spawnSync('mmdebstrap', ['--version']).status !== 0, 'mmdebstrap is not installed');
  const listing = ['indextargets', '--format', '$(REPO_URI)', 'Label: Debian'];
  const [archive] = execFileSync('apt-get', listing, { encoding: 'utf8' }).split('\n');
  context.skip(!archive, 'apt has no lists of a Debian archive on this machine');

  const w = await world({ empty: true });
  const proxies = execFileSync('apt-config', ['dump', 'Acquire'], { encoding: 'utf8' }).match(
    /^.*::Proxy.*\n/gm,
  );
  w.write({ '../proxies': proxies?.join('') ?? '' });
  for (const [name, value] of Object.entries(process.env)) {
    if (/^(https?|no)_proxy$/.test(name)) w.variables[name] = value;
  }
  await w.ok(`rm ../bin/sudo ../bin/apt-get; cp ../proxies /etc/apt/apt.conf.d
    echo "deb ${archive} $(. /etc/os-release; echo $VERSION_CODENAME) main" > /etc/apt/sources.list`);
  const bases = `${w.home}/.cache/tue/bases`;
  fs.mkdirSync(KEPT_BASES, { recursive: true });
  if (withBases) copyBases(KEPT_BASES, bases);
  onTestFinished(() => {
    if (fs.existsSync(bases)) copyBases(bases, KEPT_BASES);
  });
  return withUser(w, '--isolated --os trixie', user);
}
