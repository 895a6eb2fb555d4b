import { expect, it } from 'vitest';
import { slow } from '../../support/cases.js';
import { world } from '../../support/world.js';

const UPDATE = 'tue ws update -t ws --merge-base';

/** A clone on a branch `feat` with a commit of its own. Upstream's `main` has moved on since. */
async function onFeature(upstream: Record<string, string> = { new: 'new' }) {
  const w = await world({ empty: true });
  const a = w.remote('a', { f: 'first', g: 'first' });
  await w.ok(
    `git clone -q ${a.url} ws/a; cd ws/a; git checkout -qb feat; echo mine > f; git commit -qam Mine`,
  );
  a.commit(upstream);
  const state = () =>
    w.ok(
      'cd ws/a; git rev-parse HEAD; git status --porcelain --ignored; git diff HEAD; find .git -name MERGE_HEAD',
    );
  return { w, a, state };
}

it('merges the base branch into a feature branch, but leaves no conflict behind', async () => {
  const { w, a, state } = await onFeature();
  expect(await w.ok(UPDATE)).toMatch(/^a: merged origin\/main into feat, which was at \w{12}$/);
  expect([w.read('ws/a/f'), w.read('ws/a/new')]).toEqual(['mine\n', 'new']);
  a.commit({ f: 'theirs' });
  const before = await state();
  expect(await w.fails(UPDATE)).toContain('a: origin/main conflicts with feat in f');
  expect(await state()).toBe(before);
});

slow('pulls first, updates the other entries, and changes nothing in a dry run', async () => {
  const { w, a } = await onFeature();
  const b = w.remote('b');
  w.write({
    'ws/.rosinstall': `- git: {local-name: a, uri: "${a.url}", version: main}\n- git: {local-name: b, uri: "${b.url}"}`,
  });
  await w.ok('git -C ws/a push -qu origin feat');
  a.git('checkout', 'feat');
  a.commit({ colleague: 'work' });
  a.git('checkout', 'main');
  const files = () => w.ok('find ws -type f | sort | xargs md5sum');
  const before = await files();
  expect(await w.ok(`${UPDATE} --dry-run`)).toContain(
    'Would clone b\na: would pull origin/feat; would merge',
  );
  expect(await files()).toBe(before);
  expect(await w.ok(UPDATE)).toContain(
    'Cloned b\na: pulled origin/feat; merged origin/main into feat',
  );
  expect(await w.ok('cd ws/a; echo *; git rev-parse main')).toBe(
    `colleague f g new\n${a.git('rev-parse', 'main')}`,
  );
  expect(await w.ok(UPDATE)).toBe('Nothing to change');
  expect((await w.json(`${UPDATE} a --base nightly`)).merges).toEqual([
    { name: 'a', steps: ["no merge: origin has no branch 'nightly'"] },
  ]);
});

const hook = (name: string, body: string) =>
  `mkdir -p .git/hooks; printf '#!/bin/sh\\n${body}\\n' > .git/hooks/${name}; chmod +x .git/hooks/${name}`;

const OBSTACLES = {
  'an edit': ['echo edit > g', 'uncommitted work: g'],
  'an ignored file': ['echo new > .git/info/exclude; echo mine > new', 'uncommitted work: new'],
  "the user's own merge": [
    'git fetch -q; git merge -q --no-commit origin/main',
    'a merge is in progress',
  ],
  'a failing hook': [hook('pre-merge-commit', 'echo Refused; exit 1'), 'Refused'],
  'a failing signature': [
    'git config commit.gpgSign true; git config gpg.program false',
    'nothing is merged',
  ],
  'a rewritten branch': [
    'git push -qu origin feat; git commit -q --amend -m Other',
    'have diverged',
  ],
  'a lost remote': ['git remote set-url origin /nowhere', "cannot reach the remote 'origin'"],
};

for (const [obstacle, [script, message]] of Object.entries(OBSTACLES)) {
  slow(`leaves a clone as it is after ${obstacle}`, async () => {
    const { w, state } = await onFeature();
    await w.ok(`cd ws/a; ${script}`);
    const before = await state();
    expect(await w.fails(UPDATE)).toContain(message);
    expect(await state()).toBe(before);
  });
}

slow('needs an identity for a merge, and leaves a detached head alone', async () => {
  const { w, state } = await onFeature();
  const before = await state();
  expect(await w.fails(UPDATE, 1, { GIT_COMMITTER_NAME: '' })).toContain('git has no name');
  await w.ok('git -C ws/a checkout -q --detach');
  expect(await w.ok(UPDATE)).toBe('a: stays: it is on no branch');
  expect(await state()).toBe(before);
});

slow('undoes a merge that fails after Ctrl-C', async () => {
  const { w, state } = await onFeature();
  await w.ok(`cd ws/a; ${hook('pre-merge-commit', 'kill -INT $TUE_PID; sleep 1; exit 1')}`);
  const before = await state();
  expect(await w.fails(`export TUE_PID=$$; exec ${UPDATE}`, 130)).toContain('Stopping');
  expect(await state()).toBe(before);
});

slow('fetches the base branch of a single-branch clone, and explains a shallow one', async () => {
  const { w, a } = await onFeature();
  await w.ok(`git -C ws/a push -q origin feat; rm -rf ws/a
    git clone -q --single-branch -b feat ${a.url} ws/narrow; git clone -q --depth 1 -b feat ${a.url} ws/shallow`);
  const said = await w.fails(UPDATE);
  expect(said).toContain('narrow: merged origin/main into feat');
  expect(said).toMatch(/shallow: .*shares no history[^]*git fetch --unshallow/);
  expect(await w.ok(`git -C ws/shallow fetch -q --unshallow; ${UPDATE}`)).toContain(
    'shallow: merged',
  );
});
