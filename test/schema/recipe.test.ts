import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { TueError } from '../../src/base/error.js';
import { decodeText } from '../../src/base/text.js';
import { KINDS } from '../../src/installers/kinds.js';
import { parsePipRequest } from '../../src/schema/pip-request.js';
import { parseRecipe } from '../../src/schema/recipe.js';
import { named, recipe } from '../support/recipes.js';

const NOBLE = { os: 'noble', rosDistro: 'jazzy', rosVersion: '2' };
const read = (text, platform = NOBLE) =>
  parseRecipe(text, 'install.yaml', { platform, kinds: KINDS }).entries;
const names = (text, platform = NOBLE) => read(text, platform).map(({ name }) => name);

function faultOf(text: string) {
  try {
    read(text);
  } catch (error) {
    expect(error).toBeInstanceOf(TueError);
    return `${error.context.origin.line}: ${error.message} ${error.context.hint ?? ''}`;
  }
  return 'no fault';
}

describe('a recipe', () => {
  it.each(['', '# only a comment\n', '---\n', '[]', '- type: empty\n- type: nonsense\n'])(
    'has nothing to do in %j',
    (text) => {
      expect(read(text)).toEqual([]);
    },
  );

  it('selects a name by OS, else by default, and null is nothing', () => {
    const text = recipe({
      type: 'system',
      focal: { name: 'old' },
      jammy: { name: null },
      default: { name: 'new' },
    });
    expect(['focal', 'jammy', 'noble'].map((os) => names(text, { os }))).toEqual([
      ['old'],
      [],
      ['new'],
    ]);
  });

  it('selects a source by ROS distro', () => {
    const text = recipe({
      type: 'ros',
      noetic: { source: null },
      default: { source: { type: 'system', name: 'tf2' } },
    });
    expect(read(text, { os: 'focal', rosDistro: 'noetic' })).toEqual([]);
    expect(read(text)).toMatchObject([{ type: 'ros', source: { name: 'tf2' } }]);
  });

  it('passes over a fault in a branch that is not used', () => {
    const text = recipe({ type: 'system', focal: { nmae: ['x'] }, default: { name: 'fine' } });
    expect(names(text)).toEqual(['fine']);
    expect(() => read(text, { os: 'focal' })).toThrow("unknown key 'nmae'");
  });

  it('follows anchors and merge keys', () => {
    expect(names('- &base {type: system, name: a}\n- {<<: *base, name: b}\n- *base\n')).toEqual([
      'a',
      'b',
      'a',
    ]);
  });

  it.each(['1.10', '0123456', '1e3', 'true', '2024-01-01'])(
    'takes the version %s as it is written',
    (version) => {
      expect(read(`- type: git\n  url: /x\n  version: ${version}\n`)[0].source.version).toBe(
        version,
      );
    },
  );

  it('takes a fingerprint that looks like a number as it is written', () => {
    const text =
      '- {type: apt-key-source, key-file: /k, key-url: "file:///k", repo-url: "file:///r", source-file: s.list, key-fingerprint: 1234E567}';
    expect(read(text)[0].source['key-fingerprint']).toBe('1234E567');
  });

  it.each([
    ['- type: sytem\n  name: a\n', /^1: unknown entry type 'sytem' Did you mean 'system'/],
    [
      '- type: ros\n  source:\n    type: git\n    url: /x\n    sub_dir: a\n',
      /^5: unknown key 'sub_dir' Did you mean 'sub-dir'/,
    ],
    ['- type: system\n\tname: a\n', /^2: a tab is used for indentation/],
    ['- type: system\n  nmae: a\n', /^2: .*Did you mean 'name'/],
    ['- tpye: system\n  name: a\n', /^1: .*Did you mean 'type'/],
    ['- type: system\n', /^1: 'name' is missing/],
    ['- type: system\n  focal: {name: a}\n', /no branch for 'noble'/],
    ['type: system\n', /must be a list/],
    ['- type: system\n  name: [a, b]\n', /^2: 'name' must be a single value/],
    ['- type: ros\n  source:\n    type: null\n', /^3: the source type is null/],
    ['- type:\u00A0system\n', /^1: a no-break or other special space/],
    ['```yaml\n- type: empty\n```\n', /^1: .*Markdown/],
    ['- *nowhere\n', /^1: invalid YAML/],
  ])('locates the fault in %j', (text, fault) => {
    expect(faultOf(text)).toMatch(fault);
  });

  it.each([
    named('target ../outside'),
    named('target /etc'),
    named('system -oAPT::Update::Pre-Invoke::=id'),
    named('system fine --purge'),
    named('system bash-'),
    named('pip --target=/etc x'),
    named('pip -r /etc/passwd'),
    named('snap --dangerous'),
    named('gem --source'),
    named('ppa --remove'),
    recipe({ type: 'git', url: '--upload-pack=id' }),
    recipe({ type: 'git', url: 'ext::sh -c id' }),
    recipe({ type: 'git', url: '/x', version: '--orphan' }),
    recipe({ type: 'ros', source: { type: 'git', url: '/x', 'sub-dir': '../..' } }),
  ])('refuses a name that would be an option, or leave its folder: %j', (text) => {
    expect(faultOf(text)).toMatch(/^\d+: (name|url|version|sub-dir) "/);
  });

  it('refuses aliases and nesting past the limits', () => {
    const levels = [...Array(12).keys()].map((n) => `- &a${n + 1} [${Array(9).fill(`*a${n}`)}]\n`);
    expect(faultOf(`- &a0 [x]\n${levels.join('')}`)).toMatch(/aliases expand past the limit/);
    expect(faultOf('['.repeat(100_000))).toMatch(/nests deeper than the limit/);
  });
});

describe('for any input', () => {
  const name = fc.stringMatching(/^[a-z][a-z0-9.+]{2,10}x$/);
  const entries = fc.array(
    fc.record({ type: fc.constantFrom('system', 'system-now', 'target'), name }),
  );

  it('a file saved on Windows reads like the clean one', () => {
    const encodings = [
      (text) => Buffer.from(`\uFEFF${text}`),
      (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
      (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
      (text) => Buffer.from(text, 'utf16le'),
    ];
    fc.assert(
      fc.property(
        entries,
        fc.constantFrom(...encodings),
        fc.constantFrom('\n', '\r\n', '\r'),
        (list, encode, ending) => {
          const text = recipe(...list);
          expect(read(decodeText(encode(text.replaceAll('\n', ending))))).toEqual(read(text));
          expect(names(text)).toEqual(list.map((entry) => entry.name));
        },
      ),
    );
  });

  it('a damaged recipe is read, or refused with a line', () => {
    const whole = recipe(
      { type: 'ros', default: { source: { type: 'git', url: '/x', version: 'v1' } } },
      { type: 'pip', name: 'a>=1' },
    );
    const junk = fc.string({ unit: fc.constantFrom(...'-:[]{}&*!|>\'"#\n\t ?<a'), maxLength: 4 });
    fc.assert(
      fc.property(fc.nat(whole.length), fc.nat(8), junk, (at, cut, text) => {
        expect(faultOf(whole.slice(0, at) + text + whole.slice(at + cut))).toMatch(
          /^(\d+: |no fault)/,
        );
      }),
      { numRuns: 1500 },
    );
  });
});

it.each([
  ['numpy >= 1.2, < 2', { requirements: ['numpy>=1.2,<2'] }],
  ['a[x,y] b==1.*', { requirements: ['a[x,y]', 'b==1.*'] }],
  [
    'torch --index-url https://example.org/whl',
    { requirements: ['torch'], options: ['--index-url', 'https://example.org/whl'] },
  ],
  [
    '-e git+https://example.org/a.git@v1#egg=a',
    { requirements: ['git+https://example.org/a.git@v1#egg=a'], editable: true },
  ],
  ['a; python_version < "3.9"', { requirements: ['a ; python_version < "3.9"'] }],
])('reads the pip name %j', (name, request) => {
  expect(parsePipRequest(name)).toMatchObject(request);
});
