import { run } from '../measure.js';

/** The start of every repository's URL. Inside a box, git maps it to the workload's folder or host. */
export const GIT_SERVER = 'https://git.example.org/team/';

const SMALL_BYTES = 100_000;

function dataCommand(content) {
  return [`data ${Buffer.byteLength(content)}\n`, content, '\n'];
}

/** Makes a bare repository with one commit on `master`, and on `branch` if that is given. */
export function writeRemote(dir, files, branch) {
  const stream = [
    'commit refs/heads/master\n',
    'committer Benchmark <bench@example.org> 1700000000 +0000\n',
    ...dataCommand('Add the files'),
  ];
  for (const [name, content] of Object.entries(files)) {
    stream.push(`M 644 inline ${name}\n`, ...dataCommand(content));
  }
  if (branch) stream.push(`reset refs/heads/${branch}\nfrom refs/heads/master\n`);
  const input = Buffer.concat(stream.map((part) => Buffer.from(part)));
  run(['git', '-c', 'init.defaultBranch=master', 'init', '--quiet', '--bare', dir]);
  // A server sends packed objects as they are, and would have to compress loose objects for every clone.
  const packing = input.length > SMALL_BYTES ? ['-c', 'fastimport.unpackLimit=0'] : [];
  run(['git', ...packing, '--git-dir', dir, 'fast-import', '--quiet', '--depth=0'], { input });
}
