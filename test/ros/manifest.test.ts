import fc from 'fast-check';
import { expect, it } from 'vitest';
import { TueError } from '../../src/base/error.js';
import { evaluateCondition } from '../../src/ros/condition.js';
import { activeDependencies, parseManifest } from '../../src/ros/manifest.js';
import { manifest } from '../support/recipes.js';

const dependencies = (text, kinds = ['normal'], variables = {}) =>
  activeDependencies(
    parseManifest(Buffer.from(text), 'package.xml'),
    new Set(kinds),
    variables,
  ).map(({ name }) => name);

it('takes each kind of dependency on request, in file order, once', () => {
  const tags = [
    'run',
    'exec',
    'build',
    'buildtool',
    'build_export',
    'buildtool_export',
    'test',
    'doc',
  ];
  const text = manifest(
    'a',
    'plain',
    ...tags.map((tag) => `<${tag}_depend> ${tag} </${tag}_depend>`),
    'plain',
    '<!-- <depend>no</depend> -->',
  );
  expect(dependencies(text)).toEqual(['plain', ...tags.slice(0, 6)]);
  expect(dependencies(text, ['test', 'doc'])).toEqual(['test', 'doc']);
});

it('reads format 1, which has no format attribute', () => {
  expect(dependencies('<package><run_depend>a</run_depend></package>')).toEqual(['a']);
});

it('evaluates conditions', () => {
  const text = manifest(
    'a',
    '<depend condition="$ROS_VERSION == 1">one</depend>',
    '<depend condition="$ROS_VERSION != 1 and $UNSET == \'\'">two</depend>',
  );
  expect(dependencies(text, ['normal'], { ROS_VERSION: '1' })).toEqual(['one']);
  expect(dependencies(text, ['normal'], { ROS_VERSION: '2' })).toEqual(['two']);
});

it('reads UTF-16, a byte order mark and Latin-1', () => {
  const text = manifest('a', 'b').replace('For a test', 'café');
  const latin = Buffer.from(text.replace('"1.0"', '"1.0" encoding="ISO-8859-1"'), 'latin1');
  for (const bytes of [Buffer.from(`\uFEFF${text}`, 'utf16le'), `\uFEFF${text}`, latin])
    expect(dependencies(bytes)).toEqual(['b']);
});

it.each([
  [manifest('a', '<depend>b</depnd>'), 8, /invalid XML/],
  [manifest('a', '../b'), 8, /is not a target's name/],
  [manifest('a', '<depend condition="$A = 1">b</depend>'), 8, /invalid condition/],
  ['<package format="4"/>', 1, /unknown package format/],
  ['<launch/>', 1, /root element/],
  [
    '<!DOCTYPE p [\n<!ENTITY x SYSTEM "file:///etc/passwd">]><package>&x;</package>',
    2,
    /external entities are refused/,
  ],
  ['<!DOCTYPE p [<!ENTITY a "x"><!ENTITY b "&a;&a;">]><package>&b;</package>', 1, /nested/],
  [`<package>${'<a>'.repeat(100_000)}`, 1, /nests too deeply/],
])('locates fault %#', (text, line, message) => {
  expect(() => dependencies(text)).toThrow(message);
  expect(() => dependencies(text)).toThrow(
    expect.objectContaining({ context: { origin: expect.objectContaining({ line }) } }),
  );
});

it("gives 'and', 'or' and brackets their usual meaning", () => {
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 4 },
      fc.boolean().map((value) => ({ ours: value ? '$A == 1' : '$A != 1', js: `${value}` })),
      fc.tuple(tie('expression'), fc.boolean(), tie('expression')).map(([left, and, right]) => ({
        ours: `${left.ours} ${and ? 'and' : 'or'} ${right.ours}`,
        js: `${left.js} ${and ? '&&' : '||'} ${right.js}`,
      })),
      tie('expression').map(({ ours, js }) => ({ ours: `(${ours})`, js: `(${js})` })),
    ),
  }));
  fc.assert(
    fc.property(
      expression,
      ({ ours, js }) => evaluateCondition(ours, { A: '1' }) === new Function(`return ${js}`)(),
    ),
  );
});

it('reads a damaged manifest, or refuses it with a line', () => {
  const whole = manifest('a', 'b', '<depend condition="$A == 1 or ($B &lt; 2)">c</depend>');
  fc.assert(
    fc.property(
      fc.nat(whole.length),
      fc.nat(6),
      fc.string({ unit: fc.constantFrom(...'<>/&;"=( a'), maxLength: 3 }),
      (at, cut, junk) => {
        try {
          return Array.isArray(dependencies(whole.slice(0, at) + junk + whole.slice(at + cut)));
        } catch (error) {
          return error instanceof TueError && error.context.origin.line > 0;
        }
      },
    ),
    { numRuns: 1500 },
  );
});
