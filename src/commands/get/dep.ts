import { Args, Flags } from '@oclif/core';
import { TueCommand } from '../../cli/command.js';
import { envFlag, jsonFlag } from '../../cli/flags.js';
import { openEnvironment } from '../../environment/registry.js';
import {
  dependencyGraph,
  dependencyTree,
  pathsBetween,
  type TreeLine,
} from '../../features/query/dep.js';
import { GRAPH_FORMATS } from '../../features/query/graph-formats.js';

/** Past this depth, a number says more than dashes do. */
const DEEPEST_INDENT = 60;

function format({ name, depth, repeated }: TreeLine, plain: boolean, note = ''): string {
  const indent = depth > DEEPEST_INDENT ? `--(${depth})--` : '--'.repeat(depth);
  return `${plain ? '' : indent}${name}${note && ` ${note}`}${repeated && !plain ? ' (see above)' : ''}`;
}

export default class Dep extends TueCommand {
  static override summary =
    'Show what an installed target depends on, or how it comes to depend on another';
  static override hiddenAliases = ['tree', 'get:tree'];
  static override examples = [
    'tue-get dep ros-ed --level 1',
    'tue-get dep tue-dev ros-geolib2',
    'tue-get dep ros-ed --format dot | dot -Tsvg > ed.svg',
  ];
  static override args = {
    from: Args.string({ description: 'The target; without one, every recorded target' }),
    to: Args.string({ description: 'Show only the paths that lead to this target' }),
  };
  static override flags = {
    ...envFlag,
    ...jsonFlag,
    format: Flags.option({
      summary: 'Print the graph for Graphviz or Mermaid',
      options: ['dot', 'mermaid'] as const,
      exclusive: ['json', 'plain'],
    })(),
    plain: Flags.boolean({ summary: 'Names only, each once, without indentation' }),
    verbose: Flags.boolean({ summary: "With each source package's version and commit" }),
    all: Flags.boolean({ summary: 'Start from every recorded target' }),
    level: Flags.integer({
      summary: 'Go at most this deep; without effect with TO',
      min: 0,
      helpValue: 'N',
    }),
    'ros-only': Flags.boolean({ summary: "Only targets whose name starts with 'ros-'" }),
  };
  static override words = ['@recorded'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Dep);
    const environment = openEnvironment(flags.env);
    const graph = dependencyGraph(environment, {
      from: flags.all ? undefined : args.from,
      to: args.to,
      level: args.to === undefined ? flags.level : undefined,
      rosOnly: flags['ros-only'],
    });
    const notes = flags.verbose
      ? await (
          await import('../../features/query/versions.js')
        ).versionsOf(environment, [...graph.edges.keys()], this.reporter)
      : undefined;
    const targets = Object.fromEntries(
      [...graph.edges].map(([name, dependsOn]) => [name, { dependsOn, ...notes?.get(name) }]),
    );
    this.render({ roots: graph.roots, targets }, () => {
      const noteOf = (name: string): string =>
        Object.values(notes?.get(name) ?? {})
          .filter(Boolean)
          .join(' ');
      if (flags.format) return GRAPH_FORMATS[flags.format](graph, noteOf);
      const trees =
        args.to === undefined
          ? [dependencyTree(graph, flags.plain)]
          : pathsBetween(graph, args.to, this.reporter);
      return trees.flatMap((tree, index) => [
        ...(index > 0 ? [''] : []),
        ...tree.map((line) => format(line, flags.plain, noteOf(line.name))),
      ]);
    });
  }
}
