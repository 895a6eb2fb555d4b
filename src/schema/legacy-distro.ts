import * as z from 'zod';
import { Checker, type Warning } from './checker.js';
import { optional, rosName, text } from './values.js';
import type { DataPath, Located } from './yaml-file.js';

export interface Stack {
  name: string;
  /** Absent where it was never released. */
  version?: string;
  /** Where it is developed, for anonymous access. */
  source?: { type: string; url: string; version?: string };
  /** Where its released version lies. */
  released?: Stack['source'];
}

export interface LegacyDistro {
  release: string;
  stacks: Stack[];
  /** Each variant's stacks, with those of the variants that it extends. */
  variants: Map<string, string[]>;
}

const distributed = z.object({
  uri: text,
  'anon-uri': optional(text),
  'dev-branch': text,
  'release-tag': optional(text),
});
const subversion = z.object({
  dev: text,
  'anon-dev': optional(text),
  'release-tag': optional(text),
  'anon-release-tag': optional(text),
});
const variant = z.object({
  stacks: optional(z.array(rosName)),
  extends: optional(z.union([rosName, z.array(rosName)])),
});

function rulesOf(checker: Checker, stack: string): DataPath {
  const owner = [['stacks', stack], ['stacks']].find((at) =>
    Object.hasOwn(checker.mapping(at), '_rules'),
  );
  if (!owner) throw checker.fault(['stacks', stack], `the stack '${stack}' has no '_rules'`);
  const named = checker.mapping(owner)._rules;
  if (typeof named !== 'string') return [...owner, '_rules'];
  if (Object.hasOwn(checker.mapping(['_rules']), named)) return ['_rules', named];
  throw checker.fault([...owner, '_rules'], `there are no rules named '${named}'`);
}

function readStack(checker: Checker, name: string, release: string): Stack {
  if (!rosName.safeParse(name).success) {
    throw checker.fault(['stacks', name], `'${name}' is not the name of a stack`, undefined, 'key');
  }
  const { version } = checker.value(['stacks', name], z.object({ version: optional(text) }));
  const values: Record<string, string | undefined> = {
    STACK_NAME: name,
    STACK_VERSION: version,
    RELEASE_NAME: release,
  };
  const expand = (rule: string): string =>
    rule.replace(
      /\$(STACK_NAME|STACK_VERSION|RELEASE_NAME)/g,
      (whole, key: string) => values[key] ?? whole,
    );
  const at = rulesOf(checker, name);
  const type = ['svn', 'git', 'hg', 'bzr'].find((one) => Object.hasOwn(checker.mapping(at), one));
  if (type === undefined) return { name, version };
  if (type === 'svn') {
    const rules = checker.value([...at, type], subversion);
    const tag = rules['anon-release-tag'] ?? rules['release-tag'];
    const released = version && tag ? { type, url: expand(tag) } : undefined;
    return {
      name,
      version,
      source: { type, url: expand(rules['anon-dev'] ?? rules.dev) },
      released,
    };
  }
  const rules = checker.value([...at, type], distributed);
  const source = {
    type,
    url: expand(rules['anon-uri'] ?? rules.uri),
    version: expand(rules['dev-branch']),
  };
  const tag = rules['release-tag'];
  const released = version && tag ? { ...source, version: expand(tag) } : undefined;
  return { name, version, source, released };
}

function readVariants(checker: Checker): Map<string, string[]> {
  const listed = checker.value(['variants'], optional(z.array(z.record(rosName, variant)))) ?? [];
  for (const [index, one] of listed.entries()) {
    for (const name of Object.keys(one)) {
      checker.noteUnknownKeys(['variants', index, name], Object.keys(variant.shape));
    }
  }
  const byName = new Map(listed.flatMap((one) => Object.entries(one)));
  const done = new Map<string, string[]>();
  const stacksOf = (name: string, chain: readonly string[]): string[] => {
    const found = byName.get(name);
    if (!found) {
      throw checker.fault(['variants'], `'${chain.at(-1)}' extends '${name}', which is no variant`);
    }
    if (chain.includes(name)) {
      throw checker.fault(['variants'], `the variant '${name}' extends itself`);
    }
    const stacks =
      done.get(name) ??
      [found.extends ?? []]
        .flat()
        .toReversed()
        .flatMap((parent) => stacksOf(parent, [...chain, name]))
        .concat(found.stacks ?? []);
    done.set(name, [...new Set(stacks)]);
    return done.get(name) ?? [];
  };
  return new Map([...byName.keys()].map((name) => [name, stacksOf(name, [])]));
}

/** A `.rosdistro` file, as ROS had them up to Fuerte. */
export function readLegacyDistro(file: Located, warnings: Warning[] = []): LegacyDistro {
  const checker = new Checker(file, 'file', warnings);
  checker.noteUnknownKeys([], ['release', 'version', 'stacks', 'variants', '_rules']);
  const release = checker.value(['release'], rosName);
  const names = checker.mapping([]).stacks === null ? [] : Object.keys(checker.mapping(['stacks']));
  const stacks = names
    .filter((name) => !name.startsWith('_'))
    .map((name) => readStack(checker, name, release));
  return { release, stacks, variants: readVariants(checker) };
}
