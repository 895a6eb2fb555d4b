import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { deb, installedDebs } from '../support/packages.js';
import { named } from '../support/recipes.js';
import { terminal } from '../support/terminal.js';
import { asUser } from '../support/user.js';
import { hasThrowawayRoot, world } from '../support/world.js';

const waitFor = (condition: string) => `until ${condition}; do sleep 0.02; done`;

it('a full output fails plainly, and a closed pipe is no failure', async () => {
  const w = await world();
  w.targets({ top: '' });
  expect(await w.fails('tue-env list > /dev/full')).toContain(
    'cannot write the standard output: no space left',
  );
  await w.fails('tue-get install top --debug 2> /dev/full');
  expect(w.list('dev/.env/installed')).toEqual(['top']);
  expect(await w.says('exec 3> >(:); wait $!; tue-env list >&3')).toBe('');
});

describe.skipIf(!hasThrowawayRoot)('in a throwaway root', () => {
  it('a disk that fills up is named, for an output, a log and a state file', async () => {
    const w = await world();
    w.targets({ top: '' });
    await w.ok('mkdir small; mount -t tmpfs -o size=4k tmpfs small');
    expect(await w.fails('tue targets schema > small/cut')).toContain(
      'the standard output: no space left',
    );
    expect(await w.says('XDG_CACHE_HOME=~/small tue-get install top')).toMatch(
      /no complete log: .*no space left/,
    );
    expect(await w.fails('tue-get lock -o small/tue.lock')).toMatch(
      /small\/tue.lock: no space left[^]*Free some/,
    );
  });

  it.each(['root', 'a user with sudo'])(
    'a hang-up lets dpkg finish and is recorded, as %s',
    async (who) => {
      const w = await world();
      const preinst = `#!/bin/sh\ntouch /etc/t-began; ${waitFor('[ -e /etc/t-go ]')}; echo going on\n`;
      deb(w, 't-slow', {}, { 'DEBIAN/preinst': preinst });
      deb(w, 't-other', { Depends: 't-slow' });
      w.targets({
        top: named('system t-slow t-other'),
        'top/install.bash': 'tue-install-cp data ~/copy',
        'top/data': '',
      });
      // As a login shell does, it passes the hang-up on to its job.
      w.write({
        session: `trap 'kill -HUP $run; wait $run; echo $? > ~/status' HUP
        tue-get install top <&0 & run=$!; wait $run`,
      });
      const user = who === 'root' ? (script: string) => script : await asUser(w);
      terminal(w, `exec ${user('exec bash +e session').replace(/^exec /, '')}`);
      await w.ok(waitFor('[ -e /etc/t-began ]'));
      execFileSync('tmux', [
        '-S',
        `${w.root}/tmux`,
        'new-session',
        '-d',
        ';',
        'kill-session',
        '-t',
        '0',
      ]);
      await w.ok(
        `${waitFor('grep -qs Stopping .cache/tue/logs/*')}; sleep 3; touch /etc/t-go; ${waitFor('[ -s status ]')}`,
      );
      expect([w.read('status'), await installedDebs(w), await w.ok('dpkg --audit')]).toEqual([
        '130\n',
        ['t-other', 't-slow'],
        '',
      ]);
      expect(await w.json('tue-get history')).toMatchObject([
        { succeeded: false, changes: [{ name: `${w.home}/copy` }] },
      ]);
      await w.ok(user('tue-get install top'));
      expect(JSON.parse(w.read('dev/.env/state.json')).added.system).toEqual(['t-other', 't-slow']);
    },
  );
});
