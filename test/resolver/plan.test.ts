import fc from 'fast-check';
import { expect, it } from 'vitest';
import { reachable } from '../../src/base/graph.js';
import { KINDS } from '../../src/installers/kinds.js';
import { makePlan, stepsOf } from '../../src/resolver/plan.js';

/** Targets as lists of items such as `system-now a`, `target b` and `script s`. */
function plan(targets: Record<string, string[]>, roots = ['top']) {
  const itemOf = (line: string) => {
    const [, kind, now, name] = /^(\S+?)(-now)? (.*)/.exec(line);
    return kind === 'script'
      ? { kind, name }
      : { kind: kind === 'target' ? 'depend' : kind, name, now: Boolean(now) };
  };
  return makePlan(
    {
      kinds: KINDS,
      target: (name) => ({ ignored: false, steps: targets[name].map(itemOf) }),
      dependenciesOf: () => [],
    },
    roots,
  );
}

const stages = (targets) =>
  plan(targets).stages.map(
    ({ kind, steps }) => `${kind} ${steps.map(({ name }) => name).join(' ')}`,
  );

it('runs deferred work at the end, by kind', () => {
  expect(
    stages({
      top: [
        'gem g',
        'snap s',
        'pip p',
        'system a',
        'target b',
        'ppa x',
        'apt-key-source k',
        'script top',
      ],
      b: ['system b'],
    }),
  ).toEqual(['script top', 'apt-key-source k', 'ppa x', 'system a b', 'pip p', 'snap s', 'gem g']);
});

it("runs a file's immediate packages after its other entries, and before its script", () => {
  expect(
    stages({ top: ['pip-now p', 'system-now a', 'target b', 'script top'], b: ['script b'] }),
  ).toEqual(['script b', 'system a', 'pip p', 'script top']);
});

it('lets immediate steps share a transaction unless a script stands between them', () => {
  const targets = {
    top: ['target a', 'target b', 'target c'],
    a: ['system-now a'],
    b: ['system-now b', 'script b'],
    c: ['system-now c'],
  };
  expect(stages(targets)).toEqual(['system a b', 'script b', 'system c']);
});

it('runs a deferred target again for target-now, and all below it', () => {
  const targets = {
    top: ['target a', 'target-now a', 'script top'],
    a: ['target b'],
    b: ['system b'],
  };
  expect(stages(targets)).toEqual(['system b', 'script top', 'system b']);
});

it('names a cycle, and visits each target once', () => {
  const result = plan({ top: ['target a'], a: ['target b', 'script a'], b: ['target a'] });
  expect(stepsOf(result, 'warning').map(({ message }) => message)).toEqual([
    'these targets depend on each other: a -> b -> a',
  ]);
  expect(stepsOf(result, 'script')).toHaveLength(1);
});

it('walks a very long chain, and refuses one past the limit', () => {
  const chain = (length) =>
    Object.fromEntries(
      [...Array(length).keys()].map((n) => [`t${n}`, n + 1 < length ? [`target t${n + 1}`] : []]),
    );
  expect(plan(chain(15_000), ['t0']).edges.size).toBe(15_000);
  expect(stepsOf(plan(chain(20_100), ['t0']), 'fault')[0].error.message).toMatch(
    /deeper than the limit/,
  );
});

const graphs = fc.integer({ min: 1, max: 12 }).chain((size) =>
  fc.array(fc.uniqueArray(fc.nat(size - 1), { maxLength: 4 }), {
    minLength: size,
    maxLength: size,
  }),
);

it('reaches exactly what the roots lead to, in any graph, and installs each package once', () => {
  fc.assert(
    fc.property(graphs, (graph) => {
      const edges = new Map(
        graph.map((others, n) => [`t${n}`, others.map((other) => `t${other}`)]),
      );
      const result = plan(
        Object.fromEntries(
          [...edges].map(([name, others]) => [
            name,
            [...others.map((other) => `target ${other}`), `system ${name}`],
          ]),
        ),
        ['t0'],
      );
      const wanted = [...reachable(edges, ['t0'])].sort();
      expect(result.edges).toEqual(new Map(wanted.map((name) => [name, new Set(edges.get(name))])));
      expect(result.stages.flatMap(({ steps }) => steps.map(({ name }) => name)).sort()).toEqual(
        wanted,
      );
    }),
  );
});

it("has a target-now dependency's packages and script done before the dependant's script, in any acyclic graph", () => {
  fc.assert(
    fc.property(graphs, (graph) => {
      const below = graph.map((others, n) => others.filter((other) => other > n));
      const targets = below.map((others, n) => [
        `t${n}`,
        [...others.map((other) => `target-now t${other}`), `system t${n}`, `script t${n}`],
      ]);
      const order = plan(Object.fromEntries(targets), ['t0']).stages.flatMap(({ kind, steps }) =>
        steps.map(({ name }) => `${kind} ${name}`),
      );
      below.forEach((others, n) => {
        const before = order.slice(0, order.indexOf(`script t${n}`));
        if (order.includes(`script t${n}`))
          expect(before).toEqual(
            expect.arrayContaining(
              others.flatMap((other) => [`system t${other}`, `script t${other}`]),
            ),
          );
      });
    }),
  );
});
