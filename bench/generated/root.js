// A throwaway root that looks like Ubuntu 20.04, and whose git, apt and pip fetch from the workload.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeFiles } from '../files.js';
import { GIT_LATENCY } from '../measure.js';
import { SYSTEM_PATH } from '../prerequisites.js';
import { GIT_SERVER } from './remotes.js';

const ENTER = fileURLToPath(new URL('enter', import.meta.url));

/** Stand-ins for the programs that would need a server. */
function standIns(dir, { ppaLine }) {
  return {
    // The last argument is the command for the server.
    'bin/ssh': `#!/bin/sh\nsleep ${GIT_LATENCY}\nfor command; do :; done\nexec sh -c "$command"\n`,
    'bin/add-apt-repository': `#!/bin/sh\necho '${ppaLine}' > /etc/apt/sources.list.d/ppa.list\n`,
    'bin/gem': `#!/bin/sh
case $1 in
    env) echo '${dir}/gems' ;;
    install) touch '${dir}/gems/specifications/'"$2 (1.0)" ;;
    list) ls '${dir}/gems/specifications' ;;
esac
`,
    'gems/specifications/bundler (2.1)': '',
  };
}

function gitConfig({ gitUrl }) {
  return `[user]
name = Benchmark
email = bench@example.org
[url "${gitUrl}"]
insteadOf = ${GIT_SERVER}
`;
}

/** Returns the start of a command that runs inside the root, and the variables for that command. */
export function createRoot(dir, served) {
  writeFiles(dir, { ...standIns(dir, served), 'home/.gitconfig': gitConfig(served) });
  fs.symlinkSync(process.execPath, path.join(dir, 'bin/node'));
  const env = {
    HOME: `${dir}/home`,
    PATH: [`${dir}/bin`, `${dir}/home/.local/bin`, ...SYSTEM_PATH].join(':'),
    LANG: 'C.UTF-8',
    SHELL: '/bin/bash',
    ...served.pipVariables,
  };
  return { enter: ['unshare', '--mount', '--net', ENTER, dir, served.archiveLine], env };
}
