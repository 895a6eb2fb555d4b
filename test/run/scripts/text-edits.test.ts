import { expect, it } from 'vitest';
import { withBlock } from '../../../src/run/scripts/file-calls.js';
import { state } from '../../../src/schema/state.js';
import { world } from '../../support/world.js';

it('replaces and adds a block in a file with mixed line endings, and keeps the other lines', () => {
  const block = '# begin\nnew\n# end\n';
  expect(withBlock('a\r\n# begin\nold\n# end\nb\n', block, 'f')).toBe(`a\r\n${block}b\n`);
  expect(withBlock('a\r\nb\nc\n', block, 'f')).toBe(`a\r\nb\nc\n${block}`);
  expect(withBlock('a\r\n# begin\r\n# end', block, 'f')).toBe('a\r\n# begin\r\nnew\r\n# end');
});

it('adds nothing to a start-up file in UTF-16', async () => {
  const w = await world();
  const wide = Buffer.from('\uFEFFalias a=b\n', 'utf16le');
  w.write({ '.bashrc': wide, before: wide });
  w.targets({
    'top/install.bash': 'tue-install-add-text block ~/.bashrc',
    'top/block': '# begin\n# end\n',
  });
  expect(await w.fails('tue-get install top')).toContain('UTF-16');
  expect(await w.fails('tue bootstrap --yes')).toContain('UTF-16');
  await w.ok('cmp before .bashrc');
});

it('reads back the state of a target named __proto__', () => {
  const text =
    '{"version":1,"wants":{"__proto__":[]},"added":{},"followed":{"__proto__":["test"]}}';
  expect(JSON.stringify(state.parse(JSON.parse(text)))).toBe(text);
});
