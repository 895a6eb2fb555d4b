import { run } from '../measure.js';

/** The start of every repository's URL. Inside a box, git maps it to the workload's folder. */
export const GIT_SERVER = 'https://git.example.org/team/';

function dataCommand(text) {
  return `data ${Buffer.byteLength(text)}\n${text}\n`;
}

/** Makes a bare repository with one commit on `master`, and on `branch` if that is given. */
export function writeRemote(dir, files, branch) {
  let stream = 'commit refs/heads/master\n';
  stream += 'committer Benchmark <bench@example.org> 1700000000 +0000\n';
  stream += dataCommand('Add the files');
  for (const [name, text] of Object.entries(files)) {
    stream += `M 644 inline ${name}\n${dataCommand(text)}`;
  }
  if (branch) stream += `reset refs/heads/${branch}\nfrom refs/heads/master\n`;
  run(['git', '-c', 'init.defaultBranch=master', 'init', '--quiet', '--bare', dir]);
  run(['git', '--git-dir', dir, 'fast-import', '--quiet'], { input: stream });
}
