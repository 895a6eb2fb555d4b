// Bundles src/ into dist/, with one entry for each command, so that a command loads only what it needs.
// The libraries are bundled too: the package installs without a registry, and has only development dependencies.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Plugin } from '@oclif/core';
import { build } from 'esbuild';
import ts from 'typescript';
import { asCommonJs, refuseChangingExports } from './common-js.js';

const root = fileURLToPath(new URL('..', import.meta.url));
process.chdir(root);

/** What the package exports, for the authors of review plug-ins. */
const REVIEW_API = 'src/features/targets/review/api.ts';

const OUTPUT = {
  platform: 'node',
  target: 'node20',
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  legalComments: 'none',
  logLevel: 'warning',
};

/** oclif loads these libraries at every start, for work that this package never asks of it. */
const UNUSED_BY_OCLIF = [
  'lilconfig', // The settings are in package.json.
  'minimatch', // There are no plug-ins to find.
  'semver', // oclif's check of the Node version cannot work in a bundle.
  'tinyglobby', // The manifest lists the commands.
];

/** oclif sorts the commands at every start. Its `localeCompare` first loads the rules of the user's language. */
function withPlainSorting(source) {
  const comparison = 'a.id.localeCompare(b.id)';
  if (!source.includes(comparison)) throw new Error(`oclif no longer sorts with ${comparison}`);
  return source.replace(comparison, '(a.id < b.id ? -1 : 1)');
}

const leanOclif = {
  name: 'lean-oclif',
  setup(bundler) {
    const filter = new RegExp(`^(${UNUSED_BY_OCLIF.join('|')})$`);
    bundler.onResolve({ filter }, ({ path: library, importer }) =>
      importer.includes('/@oclif/core/') ? { path: library, namespace: 'unused' } : undefined,
    );
    bundler.onLoad({ filter, namespace: 'unused' }, () => ({ contents: 'module.exports = {};' }));
    bundler.onLoad({ filter: /@oclif\/core\/lib\/config\/plugin\.js$/ }, ({ path: file }) => ({
      contents: withPlainSorting(fs.readFileSync(file, 'utf8')),
    }));
  },
};

function noticeOf(packageDir) {
  const manifest = fs.readFileSync(path.join(packageDir, 'package.json'), 'utf8');
  const { name, version, license } = JSON.parse(manifest);
  const file = fs.readdirSync(packageDir).find((entry) => /^licen[cs]e/i.test(entry));
  const text = file ? fs.readFileSync(path.join(packageDir, file), 'utf8').trim() : '';
  return `${name} ${version} (${license})\n\n${text}\n`;
}

function thirdPartyNotices(inputs) {
  const packageDirs = inputs
    .map((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0])
    .filter((dir) => dir !== undefined);
  return [...new Set(packageDirs)].sort().map(noticeOf);
}

async function writeAsCommonJs({ path: file, text }) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, await asCommonJs(text, OUTPUT));
}

for (const output of ['dist', 'oclif.manifest.json']) {
  fs.rmSync(output, { recursive: true, force: true });
}
const { metafile, outputFiles } = await build({
  ...OUTPUT,
  entryPoints: [
    'src/cli/main.ts',
    'src/commands/**/*.ts',
    { in: 'src/host/loader.ts', out: 'loader' },
  ],
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  outbase: 'src',
  chunkNames: 'chunks/[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  metafile: true,
  write: false,
  // oclif can compile plug-ins on the fly, which this package never asks of it.
  external: ['typescript'],
  // The same parser as modules: unused parts drop out, and it does not ask the environment about logging at each token.
  alias: { yaml: './node_modules/yaml/browser/index.js' },
  plugins: [leanOclif],
});
refuseChangingExports(Object.keys(metafile.inputs));
await Promise.all(outputFiles.map(writeAsCommonJs));
fs.writeFileSync(
  'dist/THIRD-PARTY-NOTICES',
  thirdPartyNotices(Object.keys(metafile.inputs)).join(`\n${'-'.repeat(80)}\n\n`),
);

await build({ ...OUTPUT, entryPoints: [REVIEW_API], outfile: 'dist/review/api.js' });
fs.writeFileSync(
  'dist/review/api.d.ts',
  ts.transpileDeclaration(fs.readFileSync(REVIEW_API, 'utf8'), {}).outputText,
);

// With this list, oclif shows help and finds a command without loading the others.
const plugin = new Plugin({
  root,
  type: 'core',
  ignoreManifest: true,
  errorOnManifestCreate: true,
  respectNoCacheDefault: true,
});
await plugin.load();
fs.writeFileSync('oclif.manifest.json', JSON.stringify(plugin.manifest));

const table = await build({
  ...OUTPUT,
  entryPoints: ['src/environment/shell/completion-table.ts'],
  bundle: true,
  format: 'esm',
  write: false,
});
const tableCode = Buffer.from(table.outputFiles[0].contents).toString('base64');
const { completionTable } = await import(`data:text/javascript;base64,${tableCode}`);
fs.writeFileSync('dist/completion-table.bash', completionTable(plugin.manifest));

// This module imports the bundle's loader, which exists only now.
const { writeCodeCache } = await import('./code-cache.js');
writeCodeCache(outputFiles.map((file) => file.path));
