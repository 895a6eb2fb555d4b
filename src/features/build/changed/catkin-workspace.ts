import { reachable } from '../../../base/graph.js';
import { exportsOf, namedBy } from '../../../ros/elements.js';
import { buildConstraints, packageGraph } from '../../../ros/order.js';
import { configFilesOf, settingsOf } from '../catkin-config.js';
import { matchesPattern } from '../choice.js';
import type { Build, Choice } from '../tool.js';
import {
  dirsOf,
  manifestVariables,
  rosPackagesOf,
  type Doubt,
  type Workspace,
} from './workspace.js';

/** With these, the user asks for work on unchanged packages, for no build, or for a choice that only catkin knows. */
const OVERRIDING =
  /^(-[cvis]*[hnw].*|--(help|force-cmake|pre-clean|save-config|unbuilt|start-with|get-env|workspace)(=.*)?)$/;
/** These may name a target that does more than build, such as `run_tests`. */
const MAKE_ARGS = /^--(catkin-)?make-args(=|$)/;
const WITHOUT_EFFECT =
  /^(-[cvi]+|-[jlp][\d.]+|--(no-(deps|status|notify|color|summari[sz]e|summary)|continue-on-failure|force-color|verbose|interleave-output|summari[sz]e|summary))$/;
const COUNT_OPTION = /^(-[jlp]|--(jobs|load-average|parallel-packages))$/;
const RUN_TAGS = ['depend', 'exec_depend', 'run_depend', 'build_export_depend'];

/** For each word: whether it is catkin's own. The words from `--cmake-args` or `--make-args` up to `--` are not. */
function ownWords(args: readonly string[]): boolean[] {
  let isOwn = true;
  return args.map((word) => {
    if (/^--([\w-]+-args)?$/.test(word)) isOwn = word === '--';
    return isOwn;
  });
}

export function catkinWorkspace(build: Build, choice: Choice): Workspace | Doubt {
  const { environment, places, overlay } = build;
  const isOwn = ownWords(choice.args);
  const own = choice.args.filter((_, at) => isOwn[at]);
  const overriding = choice.args.find(
    (word, at) => MAKE_ARGS.test(word) || (isOwn[at] && OVERRIDING.test(word)),
  );
  if (overriding !== undefined) return { doubt: `the arguments have ${overriding}` };
  const packages = rosPackagesOf(build);
  if (!packages) return { doubt: 'a package.xml is broken, or two packages have one name' };
  const dirs = dirsOf(packages);
  const stranger = choice.packages.find((name) => !dirs.has(name));
  if (stranger !== undefined) return { doubt: `'${stranger}' has no package.xml` };

  const variables = manifestVariables(build);
  const metapackages = new Map(
    packages
      .filter(({ manifest }) => exportsOf(manifest, 'metapackage').length > 0)
      .map(({ manifest }) => [
        manifest.name ?? '',
        namedBy(manifest, RUN_TAGS, variables).filter((name) => dirs.has(name)),
      ]),
  );

  // As in catkin: names replace the buildlist, and the skiplist spares named packages.
  const settings = settingsOf(environment, places.name);
  const matching = (patterns: readonly string[]): string[] =>
    [...dirs.keys()].filter((name) => patterns.some((pattern) => matchesPattern(name, pattern)));
  const buildlist = settings.buildlist ?? settings.whitelist ?? [];
  const skipped = matching(settings.skiplist ?? settings.blacklist ?? []);
  const isWholeOverlay = overlay !== undefined && choice.packages.length === 0;
  const named = reachable(metapackages, isWholeOverlay ? dirs.keys() : choice.packages);
  const wanted = named.size > 0 ? named : matching(buildlist.length > 0 ? buildlist : ['*']);
  const isAlone = overlay !== undefined || own.includes('--no-deps');
  const needed = isAlone ? wanted : reachable(buildConstraints(packages, variables), wanted);

  const isWithoutEffect = (word: string, at: number): boolean =>
    WITHOUT_EFFECT.test(word) ||
    COUNT_OPTION.test(word) ||
    (/^[\d.]+$/.test(word) && COUNT_OPTION.test(choice.args[at - 1] ?? ''));
  return {
    dirs,
    graph: packageGraph(packages, variables),
    chosen: new Set([...needed].filter((name) => named.has(name) || !skipped.includes(name))),
    args: choice.args.filter((word, at) => !isOwn[at] || !isWithoutEffect(word, at)),
    configFiles: configFilesOf(environment, places.name),
    extended: settings.extend_path ?? undefined,
    metapackages,
    only: (names) => ({
      packages: names,
      upTo: false,
      args: isAlone ? choice.args : ['--no-deps', ...choice.args],
    }),
  };
}
