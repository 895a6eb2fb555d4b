import fc from 'fast-check';
import { expect, it } from 'vitest';
import { cases } from '../../support/cases.js';
import { quickPackage } from '../../support/workspace.js';
import { world, type World } from '../../support/world.js';

const GRAPH = { a: [], b: ['a'], c: ['b'], d: [] };

/**
 * Each package installs one file, which sums up its data, a variable, and the same files of its dependencies.
 * The file does not depend on earlier builds, so a build in empty folders must give the same.
 */
const SUM_UP = `name=$1; prefix=$2; shift 2
[ ! -e ~/fail-$name ] || exit 1
{
  echo "$FLAVOUR"; cat ../shared; git symbolic-ref HEAD
  find -L data -type f -printf '%p %m ' -exec cat {} ';' | sort
  for other; do cat $prefix/share/$other/sum; done
} > $prefix/share/$name/sum
`;

function packageFiles(name: string, dependencies: string[]) {
  const command = `sh sum-up ${name} \${CMAKE_INSTALL_PREFIX} ${dependencies.join(' ')}`;
  const body = `install(CODE "execute_process(COMMAND ${command} WORKING_DIRECTORY \${CMAKE_SOURCE_DIR} RESULT_VARIABLE status)
    if(status)\nmessage(FATAL_ERROR failed)\nendif()")`;
  const files = {
    ...quickPackage(name, dependencies, body),
    [`${name}/sum-up`]: SUM_UP,
    [`${name}/data/file`]: '0000\n',
    shared: '',
  };
  return Object.entries(files).map(([file, text]) => [`clones/${name}/${file}`, text]);
}

/** Each runs in a package's folder. `$P` is the package, and `$N` is a new text of four digits. */
const EDITS = [
  'echo $N > data/file',
  'touch data/file; cp -p data/file ~/was; echo $N > data/file; touch -r ~/was data/file',
  'echo $N > ~/old; touch -d 2001-01-01 ~/old; mv ~/old data/file',
  'echo $N > data/$N',
  'rm -f data/file',
  'touch data/file; mv data/file data/$N',
  'touch data/file; if [ -x data/file ]; then chmod -x data/file; else chmod +x data/file; fi',
  'echo $N > ~/linked-$N; ln -sf ~/linked-$N data/link',
  'echo $N > ~/linked-$P',
  'echo $N > ../shared',
  'git checkout -qb branch$N',
  'tue-env config dev set FLAVOUR $N',
  'rm -rf ~/dev/system/build/$P',
  'rm -rf ~/dev/system/install/share/$P',
  'rm -rf ~/dev/system/install',
  'tue make clean $P',
  // These builds may fail, because an earlier edit has removed what they need.
  'echo $N > data/file; tue-make --changed $P || :',
  'FLAVOUR=$N tue-make --packages-select $P || :',
  'echo $N > data/file; touch ~/fail-$P; tue-make --changed || :; rm ~/fail-$P',
];

const edit = fc.record({
  name: fc.constantFrom(...Object.keys(GRAPH)),
  script: fc.constantFrom(...EDITS),
});
const steps = fc.sample(fc.array(edit, { minLength: 1, maxLength: 3 }), cases([2], [40]).at(-1));

/** The names and contents of a prefix's files, without the prefix's own path. */
function installedIn(w: World, prefix: string) {
  return w.ok(`cd ${prefix}; for file in $(find . -type f | sort); do
    echo "== $file"; sed "s|$PWD|PREFIX|g" $file; done`);
}

it('installs the same files as a full build, after any edits', { timeout: 900_000 }, async () => {
  const w = await world();
  w.write(Object.fromEntries(Object.entries(GRAPH).flatMap((one) => packageFiles(...one))));
  w.targets({ '.profiles/build/full.yaml': 'description: For comparison\n' });
  await w.ok(`mkdir -p dev/system/src; for P in a b c d; do
    git init -q clones/$P; ln -s ~/clones/$P/$P dev/system/src
    touch linked-$P; ln -s ~/linked-$P clones/$P/$P/data/fixed-link
  done; tue-make --changed`);

  const history: string[] = [];
  for (const edits of steps) {
    for (const { name, script } of edits) {
      history.push(`P=${name}; N=${1000 + history.length}; cd ~/clones/$P/$P; ${script}`);
      await w.ok(history.at(-1)!);
    }
    await w.ok('tue-make --changed; rm -rf dev/system/profiles; tue-make --profile full');
    expect(await installedIn(w, 'dev/system/install'), history.join('\n')).toBe(
      await installedIn(w, 'dev/system/profiles/full/install'),
    );
    expect(await w.ok('tue-make --changed'), history.join('\n')).toMatch(/^Nothing has changed/);
  }
});
