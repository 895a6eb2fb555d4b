// Real packages: apt archives, and wheels for pip.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { writeFiles } from '../files.js';
import { run } from '../measure.js';
import { inFolder } from './content.js';

function sha256(content) {
  return createHash('sha256').update(content).digest('hex');
}

/** Builds a package in the archive's folder. Returns its stanza for the archive's index. */
function writeDeb(dir, name, files) {
  const control = `Package: ${name}\nVersion: 1.0\nArchitecture: all\nMaintainer: Benchmark\nDescription: generated\n`;
  const tree = path.join(dir, 'trees', name);
  const file = path.join(dir, `${name}.deb`);
  writeFiles(tree, { 'DEBIAN/control': control, ...inFolder(`opt/bench/${name}`, files) });
  const compression = Object.keys(files).length > 0 ? ['-Zgzip', '-z1'] : ['-Znone'];
  run(['dpkg-deb', '--root-owner-group', '--nocheck', ...compression, '--build', tree, file]);
  fs.rmSync(tree, { recursive: true });
  const bytes = fs.readFileSync(file);
  return `${control}Filename: ./${name}.deb\nSize: ${bytes.length}\nSHA256: ${sha256(bytes)}\n\n`;
}

function indexOf(dir, names, filesOf = () => ({})) {
  return names.map((name) => writeDeb(dir, name, filesOf(name))).join('');
}

/** Returns the archive's line for sources.list. */
export function writeUnsignedArchive({ dir, url }, names, filesOf) {
  writeFiles(dir, { Packages: indexOf(dir, names, filesOf) });
  return `deb [trusted=yes] ${url} ./`;
}

function releaseOf(indexFile, index) {
  const checksum = `${sha256(index)} ${index.length} ${indexFile}`;
  return `Date: ${new Date().toUTCString()}\nSHA256:\n ${checksum}\n`;
}

/** Without this file, apt asks an unsigned archive for its index in every compression, one after another. */
export function writeRelease(dir) {
  const index = fs.readFileSync(path.join(dir, 'Packages'));
  writeFiles(dir, { Release: releaseOf('Packages', index) });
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
export function writeSignedArchive({ dir, url }, names) {
  const architecture = run(['dpkg', '--print-architecture']).stdout.trim();
  const indexFile = `main/binary-${architecture}/Packages`;
  const index = indexOf(dir, names);
  const release = `Suite: stable\n${releaseOf(indexFile, index)}`;
  const { signed, key, fingerprint } = sign(release, path.join(dir, 'gpg'));
  writeFiles(dir, {
    [`dists/stable/${indexFile}`]: index,
    'dists/stable/InRelease': signed,
    'key.asc': key,
  });
  return {
    'repo-url': url,
    'distribution-extensions': ['stable'],
    'repo-components': ['main'],
    'source-file': 'vendor.list',
    'key-url': `file://${dir}/key.asc`,
    'key-file': '/usr/share/keyrings/vendor.gpg',
    'key-fingerprint': fingerprint,
  };
}

function moduleOf(name) {
  return name.replaceAll('-', '_');
}

function wheelOf(name) {
  return `${moduleOf(name)}-1.0-py3-none-any.whl`;
}

export function writeWheel(dir, name, moduleFiles) {
  const info = `${moduleOf(name)}-1.0.dist-info`;
  const tree = path.join(dir, 'tree');
  const files = {
    ...inFolder(moduleOf(name), moduleFiles),
    [`${info}/METADATA`]: `Metadata-Version: 2.1\nName: ${name}\nVersion: 1.0\n`,
    [`${info}/WHEEL`]: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
  };
  const record = [...Object.keys(files), `${info}/RECORD`].map((file) => `${file},,\n`).join('');
  writeFiles(tree, { ...files, [`${info}/RECORD`]: record });
  const wheel = path.join(dir, wheelOf(name));
  run(['python3', '-m', 'zipfile', '-c', wheel, ...fs.readdirSync(tree)], { cwd: tree });
  fs.rmSync(tree, { recursive: true });
}

/** The page of a package index that links to the wheel. */
export function writeProjectPage(dir, name) {
  const wheel = wheelOf(name);
  const hash = sha256(fs.readFileSync(path.join(dir, wheel)));
  const page = `<!DOCTYPE html>\n<a href="../../${wheel}#sha256=${hash}">${wheel}</a>\n`;
  writeFiles(dir, { [`simple/${name}/index.html`]: page });
}
