// Builds release/: for each architecture a tarball and a .deb that hold the runtime, then the install script and checksums.
// Usage: npm run release -- [--output DIR] [amd64] [arm64]
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';
import { writeManPages } from './man-page.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const readJson = (file) => JSON.parse(fs.readFileSync(path.join(root, file), 'utf8'));
const { name, version, description, bin } = readJson('package.json');
/** Node's official builds, as the npm registry has them. They need glibc 2.28, so Ubuntu 20.04 will do. */
const runtimes = readJson('scripts/runtimes.json');
const run = (program, ...args) =>
  execFileSync(program, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim();
const digest = (kind, file, encoding) =>
  createHash(kind).update(fs.readFileSync(file)).digest(encoding);

/** The product's own code lays out a bundle, for a release as for an image or a fleet. */
async function loadBundler() {
  const outfile = path.join(root, 'node_modules/.cache/bundle.mjs');
  await build({
    entryPoints: [path.join(root, 'src/features/deploy/bundle.ts')],
    outfile,
    bundle: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
  });
  return import(outfile);
}

function fetchRuntime({ package: spec, integrity }, dir) {
  const file = path.join(dir, run('npm', 'pack', '--silent', '--pack-destination', dir, spec));
  if (`sha512-${digest('sha512', file, 'base64')}` !== integrity)
    throw new Error(`${spec} does not have the checksum in scripts/runtimes.json`);
  run('tar', '-xf', file, '-C', dir, 'package/bin/node', 'package/LICENSE');
  return { node: path.join(dir, 'package/bin/node'), licence: path.join(dir, 'package/LICENSE') };
}

function writeDeb(tree, architecture, file) {
  writeManPages(path.join(tree, 'usr/share/man'));
  const control = {
    Package: name,
    Version: version,
    Architecture: architecture,
    Maintainer: `The ${name} project`,
    'Installed-Size': parseInt(run('du', '-sk', tree)),
    Depends: 'libc6 (>= 2.28), libstdc++6',
    Recommends: 'ca-certificates, git, sudo',
    Suggests: 'mmdebstrap, uidmap',
    Section: 'devel',
    Priority: 'optional',
    Description: description,
  };
  for (const dir of ['DEBIAN', 'usr/bin']) fs.mkdirSync(path.join(tree, dir), { recursive: true });
  fs.writeFileSync(
    path.join(tree, 'DEBIAN/control'),
    Object.entries(control)
      .map(([key, value]) => `${key}: ${value}\n`)
      .join(''),
  );
  for (const program of Object.keys(bin))
    fs.symlinkSync(`/opt/${name}/bin/${program}`, path.join(tree, 'usr/bin', program));
  run('chmod', '-R', 'u+rwX,go=rX', tree);
  run('dpkg-deb', '--root-owner-group', '-Zgzip', '-z3', '--build', tree, file);
}

const { values, positionals } = parseArgs({
  options: { output: { type: 'string' } },
  allowPositionals: true,
});
const unknown = positionals.find((architecture) => !(architecture in runtimes));
if (unknown)
  throw new Error(
    `there is no runtime for ${unknown}; there are: ${Object.keys(runtimes).join(', ')}`,
  );
const output = path.resolve(
  process.env.INIT_CWD ?? '.',
  values.output ?? path.join(root, 'release'),
);
const { writeBundle, packBundle } = await loadBundler();
const files = ['install.sh'];
fs.mkdirSync(output, { recursive: true });
fs.copyFileSync(path.join(root, 'scripts/install.sh'), path.join(output, 'install.sh'));

for (const architecture of positionals.length > 0 ? positionals : Object.keys(runtimes)) {
  const scratch = fs.mkdtempSync(path.join(tmpdir(), 'tue-release-'));
  try {
    const [tarball, deb] = [
      `${name}-${version}-linux-${architecture}.tar.gz`,
      `${name}_${version}_${architecture}.deb`,
    ];
    writeBundle(
      path.join(scratch, 'tree/opt', name),
      fetchRuntime(runtimes[architecture], scratch),
    );
    // The cache is for the Node that ran the build, which is not the release's runtime.
    fs.rmSync(path.join(scratch, 'tree/opt', name, 'dist/code-cache'), { recursive: true });
    await packBundle(path.join(scratch, 'tree/opt'), path.join(output, tarball), {
      run: (command) => run(...command),
    });
    writeDeb(path.join(scratch, 'tree'), architecture, path.join(output, deb));
    files.push(tarball, deb);
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}
fs.writeFileSync(
  path.join(output, 'SHA256SUMS'),
  files.map((file) => `${digest('sha256', path.join(output, file), 'hex')}  ${file}\n`).join(''),
);
console.log([...files, 'SHA256SUMS'].map((file) => path.join(output, file)).join('\n'));
