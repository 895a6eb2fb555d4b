import { expect, it } from 'vitest';
import { world } from '../../support/world.js';

const ENDED = "'set -e' ended the script, since this failed with status";

/** Each script starts with a line `set -e`. */
const SCRIPTS = {
  plain: ['true; ls /nowhere; true', `install.bash:2: ${ENDED} 2: ls /nowhere\n`],
  inner: ['step() {\n  ls /nowhere\n}\nstep', `install.bash:3: ${ENDED} 2: ls /nowhere\n`],
  returned: ['step() { return 4; }\n\nstep one', `install.bash:4: ${ENDED} 4: step one\n`],
  sourced: ['source "${BASH_SOURCE%/*}/part"', `sourced/part:2: ${ENDED} 1: test -e /part\n`],
  piped: ['echo | source "${BASH_SOURCE%/*}/part"', `piped/part:2: ${ENDED} 1: test -e /part\n`],
  pipefail: [
    'set -uo pipefail\nls /nowhere |\n  sort | cat',
    `: ${ENDED} 2 in its command 1: ls /nowhere | sort | cat\n`,
  ],
  subshell: ['(\n  cd /nowhere\n  true\n)', `install.bash:3: ${ENDED} 1: cd /nowhere\n`],
  wrapped: ['tue-install-pipe false', `install.bash:2: ${ENDED} 1: tue-install-pipe false\n`],
  cleanup: ["trap 'echo bye' EXIT\nfalse", `install.bash:3: ${ENDED} 1: false\n`],
  trapped: ["trap 'echo oops' ERR\nls /nowhere", "'set -e' ended the script with status 2"],
  exited: ['(false) | cat\nexit 1', 'install.bash:3: the script ended with status 1\n'],
};

it('names the command and the line at which set -e has ended a script', async () => {
  const w = await world();
  for (const [name, [script]] of Object.entries(SCRIPTS)) {
    w.targets({
      [`${name}/install.bash`]: `set -e\n${script}\ntouch ~/ran\n`,
      [`${name}/part`]: 'true\ntest -e /part\ntrue\n',
    });
  }
  const output = await w.fails(`tue-get install --keep-going ${Object.keys(SCRIPTS).join(' ')}`);
  for (const [name, [, message]] of Object.entries(SCRIPTS)) {
    const line = output.split('\n').find((text) => new RegExp(`/${name}/\\S+: [t']`).test(text));
    expect.soft(`${line}\n`, name).toContain(message);
  }
  expect(output).toMatch(/reached from \S+inner\/install.bash:5/);
  expect(w.has('ran')).toBe(false);
});
