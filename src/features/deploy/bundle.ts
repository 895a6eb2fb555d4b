import path from 'node:path';
import * as z from 'zod';
import { TueError } from '../../base/error.js';
import {
  copy,
  exists,
  makeDirectory,
  readText,
  setMode,
  writeAtomically,
} from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import { PLAIN_LOCALE, type Host } from '../../host/process.js';
import { parseJson } from '../../schema/json.js';
import { PROGRAMS } from '../shell/index.js';

/** The top folder of a release's tarball. */
export const BUNDLE_NAME = 'tue-env-ts';

const LAUNCHER = `#!/bin/sh
# Runs the program of this name with the runtime that came with it, also through a link.
self=$(readlink -f -- "$0")
exec "\${self%/*}/../runtime/node" "$self.js" "$@"
`;

/** This package with a Node runtime, as a folder that needs nothing else and can lie anywhere. The programs are in `bin`. */
export function writeBundle(dir: string, runtime: { node: string; licence?: string }): void {
  const { files } = parseJson(
    readText(packageFile('package.json')) ?? '',
    z.object({ files: z.array(z.string()) }),
    'package.json',
    'file',
  );
  for (const name of ['package.json', 'README.md', 'LICENSE', ...files].filter((one) =>
    exists(packageFile(one)),
  )) {
    copy(packageFile(name), path.join(dir, name));
  }
  makeDirectory(path.join(dir, 'runtime'));
  copy(runtime.node, path.join(dir, 'runtime/node'));
  if (runtime.licence !== undefined) copy(runtime.licence, path.join(dir, 'runtime/LICENSE'));
  for (const name of PROGRAMS.keys()) {
    writeAtomically(path.join(dir, 'bin', name), LAUNCHER);
    setMode(path.join(dir, 'bin', name), 0o755);
  }
}

/** The same bytes for the same files, so that a checksum tells whether a machine or an image layer has them already. */
export async function packBundle(parent: string, file: string, host: Host): Promise<void> {
  const fixed = [
    '--sort=name',
    '--mtime=@946684800',
    '--owner=0',
    '--group=0',
    '--numeric-owner',
    '--mode=u+rwX,go=rX',
  ];
  await host.run([
    'tar',
    '--create',
    '--use-compress-program=gzip -n -3',
    ...fixed,
    `--file=${file}`,
    '--force-local',
    `--directory=${parent}`,
    BUNDLE_NAME,
  ]);
}

/** The Node that runs us, where it can run on another machine of this architecture too. */
export async function ownRuntime(host: Host): Promise<{ node: string; licence?: string }> {
  const node = process.execPath;
  const { stdout } = await host.attempt(['ldd', node], { variables: PLAIN_LOCALE });
  if (/lib(node|uv|icu)/.test(stdout)) {
    throw new TueError(
      'command',
      `${node} needs libraries of this machine, so it cannot be taken along`,
      {
        hint: "Name a release's tarball with --release; 'npm run release' builds one.",
      },
    );
  }
  return {
    node,
    licence: [path.resolve(node, '../LICENSE'), path.resolve(node, '../../LICENSE')].find(exists),
  };
}
