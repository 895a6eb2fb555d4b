import { expect, it } from 'vitest';
import { cPackage, OVERFLOW } from '../../support/c-package.js';
import { addSources, quickPackage } from '../../support/workspace.js';
import { PROJECT, world } from '../../support/world.js';

const FIXTURE = `cp -r '${PROJECT}/test/fixtures/profiles-1' dev/.env/targets/.profiles`;

it('fails a test with a real overflow under asan, which the default profile lets through', async () => {
  const w = await world();
  addSources(w, cPackage('spill', OVERFLOW));
  expect(await w.says('tue-make-test')).toContain('100% tests passed');
  const said = await w.fails(
    'tue-make --profile asan --cmake-args -DCMAKE_C_FLAGS=-Wall && tue-make-test --profile asan',
  );
  expect(said).toContain('a test failed');
  const dir = /The report of this run: (.*profiles\/asan\/.*)/.exec(said)[1];
  expect(w.read(`${dir}/${w.list(dir)[0]}`)).toMatch(/heap-buffer-overflow[^]*main\.c:4/);
  expect(await w.fails('tue env run --build-profile asan -- sh -c "spill || true"')).toContain(
    'heap-buffer-overflow',
  );
});

it("lists both kinds of profile, and makes a repository's own reports", async () => {
  const w = await world();
  addSources(w, { ...quickPackage('arm', [], '# TODO'), ...quickPackage('leg') });
  const { profiles } = await w.json(`${FIXTURE}; tue make profiles`);
  expect(profiles.map(({ kind, name }) => `${kind} ${name}`)).toEqual(
    expect.arrayContaining(['build coverage', 'build notes', 'run loud', 'run valgrind']),
  );
  expect(await w.ok('tue-make --profile notes --dry-run')).toContain('Would write the todo report');
  expect(w.has('dev/system/profiles')).toBe(false);
  expect(await w.fails('tue-make --profile notes')).toMatch(
    /report: \S+todo.txt[^]*todo has findings/,
  );
  expect(w.read('dev/system/profiles/notes/log/reports/names/names.txt')).toBe('arm leg\n');
  await w.ok('tue-make --profile notes leg');
  expect(w.read('dev/system/profiles/notes/log/reports/todo/todo.txt')).toBe('');
});

it('runs a program under a run profile, and names what is wrong with one', async () => {
  const w = await world();
  await w.ok(FIXTURE);
  w.targets({
    '.profiles/run/absent.yaml': '\uFEFFneeds:\r\n  no-such-tracer: tracer-tools\r\n',
    '.profiles/run/later.yaml': 'version: 2\n',
  });
  const show = `sh -c 'echo $LEVEL $WRAPPED; test $(ulimit -c) = $(ulimit -H -c) && exit 7'`;
  expect(await w.fails(`ulimit -S -c 0; tue env run --profile loud -- ${show}`, 7)).toContain(
    'debug of dev yes',
  );
  expect(w.list('dev/system/log/runs')).toEqual([]);
  expect(await w.fails('tue env run --profile absent -- true')).toMatch(
    /no-such-tracer[^]*install tracer-tools/,
  );
  expect(await w.fails('tue env run --profile later -- true')).toMatch(
    /later.yaml:1:10: .*is not 1/,
  );
  const listed = await w.sh('tue make profiles');
  expect([listed.status, listed.stdout]).toEqual([1, expect.stringMatching(/run +valgrind/)]);
  expect(listed.all).toContain('later.yaml:1:10');
  expect(await w.fails('tue-make-test --run-profile valgrnd')).toContain("Did you mean 'valgrind'");
  expect(await w.fails('tue env run --build-profile tsan -- true')).toContain(
    'tue-make --profile tsan',
  );
});
