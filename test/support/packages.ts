import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { hasThrowawayRoot, type World } from './world.js';
import { writeFiles } from './write-files.js';

/** Builds a real package into the world's apt archive, and returns its file. */
export function deb(
  world: World,
  name: string,
  fields: Record<string, string> = {},
  files: Record<string, string> = {},
) {
  const all = {
    Package: name,
    Version: '1.0',
    Architecture: 'all',
    Maintainer: 'test',
    Description: 'test',
    ...fields,
  };
  const control = Object.entries(all)
    .map(([key, value]) => `${key}: ${value}\n`)
    .join('');
  const base = `${name}_${all.Version}`;
  const [tree, file] = [`${world.root}/debs/${base}`, `${world.root}/apt/${base}.deb`];
  writeFiles(tree, { 'DEBIAN/control': control, ...files });
  execFileSync('dpkg-deb', ['--root-owner-group', '-Znone', '--build', tree, file]);
  const bytes = fs.readFileSync(file);
  const sum = createHash('sha256').update(bytes).digest('hex');
  fs.appendFileSync(
    `${world.root}/apt/Packages`,
    `${control}Filename: ./${base}.deb\nSize: ${bytes.length}\nSHA256: ${sum}\n\n`,
  );
  return file;
}

/** Test packages have names that start with `t-`. */
export async function installedDebs(world: World) {
  const { stdout } = await world.sh(`dpkg-query -Wf '\${db:Status-Status} \${Package}\\n' 't-*'`);
  return [...stdout.matchAll(/^installed (.*)/gm)].map(([, name]) => name);
}

/** Builds a real wheel where the world's pip looks. */
export function wheel(
  world: World,
  name: string,
  version = '1.0',
  metadata = '',
  modules: Record<string, string> = {},
) {
  const stem = `${name.replaceAll('-', '_')}-${version}`;
  const [tree, file] = [
    `${world.root}/pips/${stem}`,
    `${world.root}/wheels/${stem}-py3-none-any.whl`,
  ];
  const files = {
    ...modules,
    [`${stem}.dist-info/METADATA`]: `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}\n${metadata}`,
    [`${stem}.dist-info/WHEEL`]: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
  };
  const record = `${stem}.dist-info/RECORD`;
  const listing = [...Object.keys(files), record].map((one) => `${one},,\n`).join('');
  writeFiles(tree, { ...files, [record]: listing });
  execFileSync('/usr/bin/python3', ['-m', 'zipfile', '-c', file, ...fs.readdirSync(tree)], {
    cwd: tree,
  });
  return file;
}

/** pip reads the metadata of every package in sight at each call. The modules stay, and colcon and Ansible still start. */
const FORGET_SYSTEM_PACKAGES = `find /usr/lib/python3/dist-packages -maxdepth 1 -name '*-info' \\
  -regextype egrep ! -iregex '.*/(pip|setuptools|wheel|colcon|catkin|ansible|t[-_])[^/]*' -exec rm -r {} +`;

/**
 * A real virtual environment that uses the system's pip, which is quicker to make than one with its own.
 * Only in the slow tests does pip see all the packages that this machine happens to have.
 */
export async function quickVenv(world: World) {
  await world.ok(
    `/usr/bin/python3 -m venv --without-pip --system-site-packages '${world.dir}/.env/venv'`,
  );
  if (hasThrowawayRoot && !process.env.TEST_ALL) await world.ok(FORGET_SYSTEM_PACKAGES);
  // pip 20.0 is upgraded before its first use, so it needs a newer pip to find, as on a real machine.
  if (process.env.TEST_OLD_PROGRAMS)
    await world.ok('cp /usr/share/python-wheels/pip-*.whl $WORLD/wheels');
}

export function installedWheels(world: World) {
  const lib = `${world.dir}/.env/venv/lib`;
  return world
    .list(`${lib}/${world.list(lib)[0]}/site-packages`)
    .flatMap((name) => /^(t_.*)\.dist-info$/.exec(name)?.[1] ?? []);
}

/** A key in the world's own keyring. Returns its fingerprint. */
export async function gpgKey(world: World, name: string) {
  const listing =
    await world.ok(`gpg --batch --quiet --passphrase '' --quick-generate-key ${name} ed25519 sign never
    gpg --with-colons --list-keys =${name}; gpgconf --kill gpg-agent`);
  return /^fpr:+(\w+)/m.exec(listing)[1];
}
