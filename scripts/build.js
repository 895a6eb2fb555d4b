// Bundles src/ into dist/, with one entry for each command, so that a command loads only what it needs.
// The libraries are bundled too: the package installs without a registry, and has only development dependencies.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Plugin } from '@oclif/core';
import { build } from 'esbuild';
import ts from 'typescript';

const root = fileURLToPath(new URL('..', import.meta.url));
process.chdir(root);

/** What the package exports, for the authors of review plug-ins. */
const REVIEW_API = 'src/features/targets/review/api.ts';

function thirdPartyNotices(inputs) {
  const packages = new Set(
    inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []),
  );
  return [...packages].sort().map((dir) => {
    const { name, version, license } = JSON.parse(
      fs.readFileSync(path.join(dir, 'package.json'), 'utf8'),
    );
    const file = fs.readdirSync(dir).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? fs.readFileSync(path.join(dir, file), 'utf8').trim() : ''}\n`;
  });
}

for (const output of ['dist', 'oclif.manifest.json'])
  fs.rmSync(output, { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ['src/cli/main.ts', 'src/commands/**/*.ts', { in: REVIEW_API, out: 'review/api' }],
  outdir: 'dist',
  outbase: 'src',
  chunkNames: 'chunks/[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  legalComments: 'none',
  metafile: true,
  logLevel: 'warning',
  // oclif can compile plug-ins on the fly, which this package never asks of it.
  external: ['typescript'],
  // The same parser as modules: unused parts drop out, and it does not ask the environment about logging at each token.
  alias: { yaml: './node_modules/yaml/browser/index.js' },
  banner: {
    js: "import { createRequire as _createRequire } from 'node:module'; const require = _createRequire(import.meta.url);",
  },
});
fs.writeFileSync(
  'dist/THIRD-PARTY-NOTICES',
  thirdPartyNotices(Object.keys(metafile.inputs)).join(`\n${'-'.repeat(80)}\n\n`),
);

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
