import { describe, expect, it } from 'vitest';
import { cases, slow } from '../../support/cases.js';
import { installedWheels, wheel } from '../../support/packages.js';
import { worldWithIndex } from '../../support/served.js';
import { hasThrowawayRoot } from '../../support/world.js';

const PYTHON = '~/dev/.env/venv/bin/python';

/** Waits until pip is loaded and sleeps. `$standby` is then its process id. */
const AWAIT_STANDBY = `for _ in $(seq 1200); do
  standby=$(pgrep -f "[p]ip-standby.py .*$HOME/") && [[ $(ps -o state= "$standby") == S ]] && break
  sleep 0.05
done
[[ $standby ]] || exit 1
`;

/** Each Python of the venv notes its start, and each file that it compiles. */
const SPY = `import os, sys
def note(name, line):
    with open(os.path.expanduser('~/' + name), 'a') as log:
        print(line, file=log)
# Python may read a .pth file twice, but it imports a module once.
note('starts', ' '.join(sys.argv))
sys.addaudithook(lambda event, args: event == 'compile' and note('compiled', args[1]))
`;

async function worldWithSpy() {
  const served = await worldWithIndex();
  const { w } = served;
  // pip 20.0 is not loaded ahead.
  if (process.env.TEST_OLD_PROGRAMS) await w.ok(`${PYTHON} -m pip install --upgrade pip`);
  const site = (await w.ok('echo ~/dev/.env/venv/lib/*/site-packages')).trim();
  w.write({ [`${site}/spy.py`]: SPY, [`${site}/spy.pth`]: 'import spy\n/opt/t-later\n' });
  // Python's first start makes a __pycache__ folder, which would count as a change.
  await w.ok(`${PYTHON} -c pass`);
  /** How pip was started, each time. `-m` is a plain `python -m pip install`. */
  const pipStarts = () =>
    w
      .read('starts')
      .split('\n')
      .flatMap((line) => /pip-standby|^-m(?= install.* t-a$)/.exec(line)?.[0] ?? []);
  return { ...served, site, pipStarts };
}

describe.skipIf(!hasThrowawayRoot)('a pip that is loaded before its batch', () => {
  it.each(
    cases(
      [
        ['is used if nothing has changed', 'true', ['pip-standby']],
        ['starts anew after a new package', 'mkdir SITE/t_new', ['pip-standby', 'pip-standby']],
      ],
      [
        ['starts anew after an edit', 'echo >> SITE/spy.py', ['pip-standby', 'pip-standby']],
        [
          'starts anew after a new path',
          'echo /opt >> SITE/spy.pth',
          ['pip-standby', 'pip-standby'],
        ],
        [
          'starts anew after a new certificate',
          'touch /etc/ssl/certs/t-team.pem',
          ['pip-standby', 'pip-standby'],
        ],
        [
          "starts anew after an addition to pip's own certificates",
          `echo >> $(${PYTHON} -c 'from pip._vendor import certifi; print(certifi.where())')`,
          ['pip-standby', 'pip-standby'],
        ],
        [
          'starts anew once a folder of a .pth file exists',
          'mkdir /opt/t-later',
          ['pip-standby', 'pip-standby'],
        ],
        ['is passed over after an export', 'export T_NEW=1', ['pip-standby', '-m']],
        ['is passed over if it was killed', 'kill -9 $standby; sleep 0.5', ['pip-standby', '-m']],
      ],
    ),
  )('%s', async (_, change, starts) => {
    const { w, url, site, publish, install, pipStarts } = await worldWithSpy();
    publish('index', wheel(w, 't-a'));
    // An entry with an option is not downloaded ahead, so no module is compiled for it.
    await install(`--index-url=${url}/index t-a`, AWAIT_STANDBY + change.replace('SITE', site));
    expect([installedWheels(w), pipStarts()]).toEqual([['t_a-1.0'], starts]);
  });

  slow('reads the settings that an earlier step has written', async () => {
    const { w, url, publish, install, pipStarts } = await worldWithSpy();
    publish('index', wheel(w, 't-a', '1.0'));
    publish('other', wheel(w, 't-a', '2.0'));
    const settings = `[global]\\nextra-index-url = ${url}/other\\n`;
    await install('t-a', `${AWAIT_STANDBY}mkdir ~/.pip; printf '${settings}' > ~/.pip/pip.conf`);
    expect([installedWheels(w), pipStarts()]).toEqual([['t_a-2.0'], ['pip-standby']]);
  });

  slow("reports pip's refusal at the entry", async () => {
    const { w, install, pipStarts } = await worldWithSpy();
    await expect(install('t-a', AWAIT_STANDBY)).rejects.toThrow(
      "top/install.yaml:4:9: pip finds no 't-a'",
    );
    expect([installedWheels(w), pipStarts()]).toEqual([[], ['pip-standby']]);
  });

  it.each(
    cases(
      [['fails', 'exit 3']],
      [
        ['is interrupted', 'kill -INT $(ps -o ppid= $standby); sleep 60'],
        ['is killed', 'kill -KILL $(ps -o ppid= $standby); sleep 1; exit 3'],
      ],
    ),
  )('ends with a run that %s before the batch', async (_, ending) => {
    const { w, publish, install } = await worldWithSpy();
    publish('index', wheel(w, 't-a'));
    await expect(
      install('t-a', `${AWAIT_STANDBY}echo $standby > ~/pid; ${ending}`),
    ).rejects.toThrow();
    await w.ok(
      `test -s pid; timeout 20 sh -c 'while ps -o state= $(cat pid) | grep -v Z; do sleep 0.05; done'`,
    );
    expect(installedWheels(w)).toEqual([]);
  });
});

describe.skipIf(!hasThrowawayRoot)('the modules of a wheel that is downloaded ahead', () => {
  const MODULES = {
    't_a/__init__.py': `open('/opt/t-was-run', 'w')\n`,
    't_a/nested.py': 'class Arm:\n  def reach(self):\n    assert self\n    return lambda: 1 / 0\n',
    't_a/latin.py': Buffer.from('# coding: latin-1\r\nname = "\xe9"\r\n', 'latin1'),
    't_a/python2.py': 'print "old"\n',
  };

  /** Prints each module whose stored code, with the paths in it, is what Python makes of the source. */
  const CHECK = `import importlib.util, marshal, os, sys
def paths(code):
    return [code.co_filename, [paths(one) for one in code.co_consts if hasattr(one, 'co_consts')]]
for file in sys.argv[1:]:
    cache = importlib.util.cache_from_source(file)
    if not os.path.exists(cache): continue
    stored = marshal.loads(open(cache, 'rb').read()[16:])
    fresh = compile(open(file, 'rb').read(), file, 'exec')
    if stored == fresh and paths(stored) == paths(fresh): print(os.path.basename(file))
`;

  it.each(
    cases(
      [['are compiled before the batch', 'true', '', ['python2.py']]],
      [
        ['stay compiled if pip starts anew', 'export T_NEW=1', '', ['python2.py']],
        [
          'are compiled again for reproducible files',
          'export SOURCE_DATE_EPOCH=1',
          '',
          ['__init__.py', 'latin.py', 'nested.py', 'python2.py'],
        ],
        [
          'are compiled again for another optimisation level',
          'export PYTHONOPTIMIZE=1',
          '-O',
          ['__init__.py', 'latin.py', 'nested.py', 'python2.py'],
        ],
      ],
    ),
  )('%s, and are not run', async (_, change, flag, compiledByPip) => {
    const { w, site, publish, install } = await worldWithSpy();
    publish('index', wheel(w, 't-a', '1.0', '', MODULES));
    const compiled = `find ~/dev/.env/staging -name 't_a*.zip' | grep -q .`;
    await install(
      't-a',
      `timeout 60 sh -c "until ${compiled}; do sleep 0.05; done" || exit 1; ${change}`,
    );
    const inVenv = w
      .read('compiled')
      .split('\n')
      .filter((file) => file.startsWith(`${site}/t_a/`));
    expect(inVenv.map((file) => file.split('/').at(-1)).sort()).toEqual(compiledByPip);

    w.write({ 'check.py': CHECK });
    const right = await w.ok(
      `test ! -e /opt/t-was-run; ${PYTHON} ${flag} check.py ${site}/t_a/*.py`,
    );
    expect(right.trim().split('\n')).toEqual(['__init__.py', 'latin.py', 'nested.py']);
    await w.ok(`${PYTHON} -m pip uninstall --yes t-a`);
    expect(w.has(`${site}/t_a`)).toBe(false);
  });
});
