import { expect, it } from 'vitest';
import { cases } from '../../../support/cases.js';
import { tinyWorld } from '../../../support/isolated.js';

const TEST = 'tue targets test --dir ~/team --os trixie --mirror file:/nowhere';
const ROOTS = '.cache/tue/target-tests/roots';

it.for(cases(['robot'] as const, ['root'] as const))(
  'keeps the home of %s out of a tiny root, and fails a script that needs a program from there',
  async (user, context) => {
    const { w, as } = await tinyWorld(context, user);
    w.write({
      'bin/mine': '#!/bin/sh',
      'data/file': 'mine',
      'team/forgot/install.bash': 'command -v other\r\nmine 2> /dev/null\r\ntrue\r\n',
      'team/good/setup': 'export GOOD=1\n[ -f /none ] && source /none\n',
      'team/good/install.bash': `[[ ! $SECRET && ! -e ~/bin && $(< ~/data/file) == mine ]] || exit 1
        echo spoilt > ~/data/file; echo same > ~/made; echo more >> ~/made.log
        touch "$TUE_INSTALL_CURRENT_TARGET_DIR/made"`,
    });
    await w.ok(`chmod +x bin/mine; chown -R ${user}: .`);
    const { status, stdout } = await w.sh(
      as(`PATH=~/bin:$PATH SECRET=1 ${TEST} --share data --json`),
    );
    const [forgot, good] = JSON.parse(stdout).results;
    expect(good).toMatchObject({ target: 'good', os: 'trixie', result: 'passed' });
    expect(forgot.errors).toMatchObject([{ file: `${w.home}/team/forgot/install.bash`, line: 2 }]);
    expect([status, w.read(forgot.log)]).toEqual([1, expect.stringContaining("uses 'mine'")]);
    expect([w.read('data/file'), w.has('made'), w.has('team/good/made')]).toEqual([
      'mine',
      false,
      false,
    ]);
    expect(w.list(ROOTS)).toEqual([]);
  },
);

it('fails a script that appends at every install, in a tiny root', async (context) => {
  const { w, fails } = await tinyWorld(context);
  w.write({ 'team/append/install.bash': 'echo more >> ~/.bashrc' });
  expect(await fails(TEST)).toMatch(
    /append +trixie +failed +the second install changed .*\/\.bashrc/,
  );
});
