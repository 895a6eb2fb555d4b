// Real packages without content: apt archives, and wheels for pip.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { writeFiles } from '../files.js';
import { run } from '../measure.js';

function sha256(content) {
  return createHash('sha256').update(content).digest('hex');
}

/** Builds a package in the archive's folder. Returns its stanza for the archive's index. */
function writeDeb(dir, name) {
  const control = `Package: ${name}\nVersion: 1.0\nArchitecture: all\nMaintainer: Benchmark\nDescription: empty\n`;
  const tree = path.join(dir, 'trees', name);
  const file = path.join(dir, `${name}.deb`);
  writeFiles(tree, { 'DEBIAN/control': control });
  run(['dpkg-deb', '--root-owner-group', '--nocheck', '-Znone', '--build', tree, file]);
  const bytes = fs.readFileSync(file);
  return `${control}Filename: ./${name}.deb\nSize: ${bytes.length}\nSHA256: ${sha256(bytes)}\n\n`;
}

function indexOf(dir, names) {
  return names.map((name) => writeDeb(dir, name)).join('');
}

/** Returns the archive's line for sources.list. */
export function writeUnsignedArchive(dir, names) {
  writeFiles(dir, { Packages: indexOf(dir, names) });
  return `deb [trusted=yes] file://${dir} ./`;
}

/** Signs a text with a new key. */
function sign(text, gpgHome) {
  fs.mkdirSync(gpgHome, { mode: 0o700 });
  const gpg = (args, input) =>
    run(['gpg', '--homedir', gpgHome, '--batch', ...args], { input }).stdout;
  try {
    gpg(['--passphrase', '', '--quick-generate-key', 'vendor', 'ed25519', 'sign', 'never']);
    const [, fingerprint] = /^fpr:+(\w+)/m.exec(gpg(['--with-colons', '--list-keys']));
    return { signed: gpg(['--clearsign'], text), key: gpg(['--armor', '--export']), fingerprint };
  } finally {
    run(['gpgconf', '--homedir', gpgHome, '--kill', 'gpg-agent']);
  }
}

/** Returns the keys of an `apt-key-source` entry for the archive. */
export function writeSignedArchive(dir, names) {
  const architecture = run(['dpkg', '--print-architecture']).stdout.trim();
  const indexFile = `main/binary-${architecture}/Packages`;
  const index = indexOf(dir, names);
  const checksum = `${sha256(index)} ${index.length} ${indexFile}`;
  const release = `Suite: stable\nDate: ${new Date().toUTCString()}\nSHA256:\n ${checksum}\n`;
  const { signed, key, fingerprint } = sign(release, path.join(dir, 'gpg'));
  writeFiles(dir, {
    [`dists/stable/${indexFile}`]: index,
    'dists/stable/InRelease': signed,
    'key.asc': key,
  });
  return {
    'repo-url': `file://${dir}`,
    'distribution-extensions': ['stable'],
    'repo-components': ['main'],
    'source-file': 'vendor.list',
    'key-url': `file://${dir}/key.asc`,
    'key-file': '/usr/share/keyrings/vendor.gpg',
    'key-fingerprint': fingerprint,
  };
}

export function writeWheel(dir, name) {
  const stem = `${name.replaceAll('-', '_')}-1.0`;
  const info = `${stem}.dist-info`;
  const trees = path.join(dir, 'trees');
  writeFiles(path.join(trees, info), {
    METADATA: `Metadata-Version: 2.1\nName: ${name}\nVersion: 1.0\n`,
    WHEEL: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
    RECORD: `${info}/METADATA,,\n${info}/WHEEL,,\n${info}/RECORD,,\n`,
  });
  const file = path.join(dir, `${stem}-py3-none-any.whl`);
  run(['python3', '-m', 'zipfile', '-c', file, info], { cwd: trees });
}
