import { expect, it } from 'vitest';
import { named } from '../../support/recipes.js';
import { world } from '../../support/world.js';

it('dep prints the graph for Graphviz and Mermaid, with odd names quoted', async () => {
  const w = await world();
  w.targets({ top: named('target end'), end: named('target a"<b>'), 'a"<b>': '' });
  await w.ok('tue-get install top');
  expect(await w.ok('tue-get dep top --format dot')).toContain(
    '  "top" -> "end";\n  "end" -> "a\\"<b>";\n}',
  );
  expect(await w.ok('tue-get dep top --format mermaid')).toBe(
    'flowchart LR\n  n0["top"]\n  n1["end"]\n  n2["a#34;#60;b#62;"]\n  n0 --> n1\n  n1 --> n2',
  );
  expect(await w.ok('tue-get dep top --level 1 --format dot')).not.toContain('<b>');
  await w.fails('tue-get dep top --format dot --json', 2);
});
