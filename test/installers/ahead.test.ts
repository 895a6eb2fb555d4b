import { describe, expect, it } from 'vitest';
import { cases, slow } from '../support/cases.js';
import { deb, installedDebs } from '../support/packages.js';
import { named, recipe } from '../support/recipes.js';
import { servedWorld } from '../support/served.js';
import { asUser } from '../support/user.js';
import { hasThrowawayRoot } from '../support/world.js';

const LEFTOVERS = `find /var/cache/apt/archives ~/dev $TMPDIR -name 't-*.deb' -o -name 'tue-??????'`;

describe.skipIf(!hasThrowawayRoot)('system packages of a later batch', () => {
  it('are downloaded once while git clones, and a failed download is done again in its batch', async () => {
    const { w, faults, requested, awaitRequest } = await servedWorld();
    deb(w, 't-a', { Depends: 't-needed' });
    deb(w, 't-needed', { Version: '1:2+x~1' });
    deb(w, 't-flaky');
    faults.set('t-flaky_1.0.deb', 'error');
    const source = { type: 'git', url: w.remote('arm').url, path: '~/arm' };
    w.program(
      'git',
      `case " $* " in *' clone '*) ${awaitRequest('t-a_')};; esac; exec /usr/bin/git "$@"`,
    );
    w.targets({ top: named('system t-a t-flaky', 'target arm'), arm: recipe(source) });
    expect(await w.says('tue-get install top')).not.toMatch(/warning|error/);
    expect(await installedDebs(w)).toEqual(['t-a', 't-flaky', 't-needed']);
    const counts = [/^t-a_/, /^t-needed_/, /^t-flaky_/].map((name) => requested(name).length);
    expect(counts).toEqual([1, 1, 2]);
  });

  it('come from the source that an earlier step has put in place', async () => {
    const { w, url, awaitRequest } = await servedWorld();
    deb(w, 't-a', {}, { 'opt/t-origin': 'new' });
    await w.ok('mv ../apt ../other; mkdir ../apt');
    deb(w, 't-a', {}, { 'opt/t-origin': 'old' });
    await w.ok('apt-get update');
    const change = `echo 'deb [trusted=yes] ${url}/other ./' > /etc/apt/sources.list`;
    w.targets({ top: named('system t-a'), 'top/install.bash': awaitRequest('t-a_') + change });
    expect(await w.ok('tue-get install top >&2; cat /opt/t-origin')).toBe('new');
  });

  slow('are not installed from a download that was changed afterwards', async () => {
    const { w, requested } = await servedWorld();
    deb(w, 't-a', {}, { 'opt/t-origin': 'signed' });
    await w.ok('apt-get update');
    const tamper = `until file=$(grep -rl signed ~/dev/.env/staging); do sleep 0.05; done
      sleep 0.5; sed -i s/signed/forged/ "$file"`;
    w.targets({ top: named('system t-a'), 'top/install.bash': tamper });
    expect(await w.ok('tue-get install top >&2; cat /opt/t-origin')).toBe('signed');
    expect(requested(/^t-a_/)).toHaveLength(2);
    expect(await w.ok('ls /var/cache/apt/archives/partial')).toBe('');
  });

  slow('are downloaded without sudo, although apt does not know every name yet', async () => {
    const { w, url, requested, awaitRequest } = await servedWorld();
    deb(w, 't-later');
    await w.ok('mv ../apt ../other; mkdir ../apt');
    deb(w, 't-a');
    const add = `echo 'deb [trusted=yes] ${url}/other ./' | sudo tee /etc/apt/sources.list.d/other.list`;
    w.targets({ top: named('system t-later t-a'), 'top/install.bash': awaitRequest('t-a_') + add });
    await w.ok('apt-get update');
    const asRobot = await asUser(w);
    await w.ok(asRobot('tue-get install top'));
    expect([await installedDebs(w), requested(/^t-a_/).length]).toEqual([['t-a', 't-later'], 1]);
  });

  it.each(
    cases([['a failure', 'exit 3', 1]], [['Ctrl-C', 'kill -INT $(cat ~/pid); sleep 60', 130]]),
  )('stop downloading after %s, and leave nothing', async (_, ending, status) => {
    const { w, url, faults, awaitRequest } = await servedWorld();
    deb(w, 't-a');
    faults.set('t-a_1.0.deb', 'silence');
    await w.ok('apt-get update');
    w.targets({ top: named('system t-a'), 'top/install.bash': awaitRequest('t-a_') + ending });
    await w.fails('echo $$ > pid; exec tue-get install top', status);
    expect(await w.ok(LEFTOVERS)).toBe('');
    expect(await w.ok('ps -eo args')).not.toContain(`${url}/apt`);
  });

  slow('are not downloaded by a dry run, or offline', async () => {
    const { w, requested } = await servedWorld();
    deb(w, 't-a');
    await w.ok('apt-get update');
    w.targets({ top: named('system t-a'), 'top/install.bash': 'sleep 1' });
    await w.ok('tue-get install top --dry-run');
    await w.fails('tue-get install top --offline');
    expect(requested(/\.deb$/)).toEqual([]);
  });
});

describe.skipIf(!hasThrowawayRoot)('a new apt source', () => {
  it('is the only archive that is read again, and the other lists stay', async () => {
    const { w, url, requested } = await servedWorld();
    deb(w, 't-later');
    await w.ok('mv ../apt ../other; mkdir ../apt');
    for (const name of ['t-a', 't-b', 't-c']) deb(w, name);
    w.targets({ a: named('system t-a'), b: named('system t-b t-later'), c: named('system t-c') });
    await w.ok('tue-get install a');
    const before = requested(/^InRelease$/).length;
    await w.ok(`echo 'deb [trusted=yes] ${url}/other ./' > /etc/apt/sources.list.d/other.list
      tue-get install b`);
    expect(await installedDebs(w)).toEqual(['t-a', 't-b', 't-later']);
    expect(requested(/^InRelease$/)).toHaveLength(before + 1);
    // The first archive was not read, so a name that is new in it must still be found.
    deb(w, 't-new');
    w.targets({ d: named('system t-new') });
    await w.ok(`echo '# edited' >> /etc/apt/sources.list.d/other.list; tue-get install d`);
  });
});
