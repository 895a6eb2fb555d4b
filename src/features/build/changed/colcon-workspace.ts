import { homedir } from 'node:os';
import path from 'node:path';
import { reachable, type Edges } from '../../../base/graph.js';
import { words } from '../../../base/text.js';
import {
  exists,
  isDirectory,
  isFile,
  listFilesUnder,
  readText,
  realPath,
} from '../../../host/files.js';
import { packageGraph } from '../../../ros/order.js';
import { colconInfo } from '../colcon.js';
import type { Build, Choice } from '../tool.js';
import { namesIn } from './stamps.js';
import {
  dirsOf,
  manifestVariables,
  rosPackagesOf,
  type Doubt,
  type Workspace,
} from './workspace.js';

/** With these, the user asks for work on unchanged packages, or for other folders than we know. */
const OVERRIDING =
  /^(-h|--help|--(base-)?paths|--(build|install)-base|--cmake-(clean-.*|force-configure|target))$/;
const SELECTING = /^--packages-(?!ignore)/;
/** These change which packages colcon finds, or their dependencies. */
const DISCOVERING = /^--(packages-ignore.*|metas|ignore-user-meta)$/;
const WITHOUT_EFFECT = /^--(parallel-workers|executor|event-handlers|continue-on-error|log-level)$/;
/** The same kinds of flags, as keys in a defaults file or a mixin. */
const CHOOSING_KEY =
  /\b(packages-[a-z-]+|paths|metas|cmake-clean-\w+|cmake-force-configure)["']?\s*:/;

/** By these files, colcon or one of its extensions knows a package that has no `package.xml`. */
const OTHER_PROJECT =
  /^(CMakeLists\.txt|setup\.(py|cfg)|pyproject\.toml|colcon\.pkg|Cargo\.toml|meson\.build|build\.gradle|BUILD(\.bazel)?)$/;

interface Found {
  dirs: Map<string, string>;
  graph: Edges;
}

/** Each flag with the values that follow it. */
function optionsIn(args: readonly string[]): { flag: string; words: string[] }[] {
  const options: { flag: string; words: string[] }[] = [];
  for (const word of args) {
    const last = options.at(-1);
    if (last && !/^(--|-h$)/.test(word)) last.words.push(word);
    else options.push({ flag: word.replace(/=.*/s, ''), words: [word] });
  }
  return options;
}

function configFilesOf({ environment, host }: Build, metas: readonly string[]): string[] {
  const { COLCON_HOME, COLCON_DEFAULTS_FILE, COLCON_MIXIN_PATH = '' } = host.variables;
  const from = (...parts: string[]): string => path.resolve(environment.workspaceDir, ...parts);
  const home = from(COLCON_HOME ?? path.join(homedir(), '.colcon'));
  const folders = [`${home}/metadata`, `${home}/mixin`, ...COLCON_MIXIN_PATH.split(':')];
  return [
    from(COLCON_DEFAULTS_FILE ?? `${home}/defaults.yaml`),
    from('colcon_defaults.yaml'),
    from('colcon.meta'),
    ...metas.map((meta) => (isDirectory(meta) ? from(meta, 'colcon.meta') : from(meta))),
    ...folders
      .filter((dir) => dir !== '')
      .flatMap((dir) => listFilesUnder(from(dir)).map((file) => from(dir, file))),
  ];
}

/** Whether the manifests under a folder tell all about its packages. */
function hasOnlyManifests(dir: string, entered = new Set<string>()): boolean {
  const real = realPath(dir);
  if (real === undefined || entered.has(real) || !isDirectory(real)) return true;
  entered.add(real);
  if (exists(path.join(real, 'COLCON_IGNORE'))) return true;
  const names = namesIn(real);
  if (names.includes('package.xml')) return !names.includes('colcon.pkg');
  if (names.some((name) => OTHER_PROJECT.test(name))) return false;
  return names.every(
    (name) => name.startsWith('.') || hasOnlyManifests(path.join(real, name), entered),
  );
}

/** Much quicker than colcon, which takes a second to start and to read 100 manifests. */
function readManifests(build: Build): Found | undefined {
  const tops = build.overlay?.map(({ dir }) => dir) ?? [build.places.sources];
  const packages = tops.every((top) => hasOnlyManifests(top)) ? rosPackagesOf(build) : undefined;
  return (
    packages && { dirs: dirsOf(packages), graph: packageGraph(packages, manifestVariables(build)) }
  );
}

async function askColcon(build: Build, choice: Choice): Promise<Found | undefined> {
  const cwd = build.environment.workspaceDir;
  if (!isDirectory(cwd)) return undefined;
  const { status, stdout } = await build.host.attempt(colconInfo(build, choice), { cwd });
  if (status !== 0) return undefined;
  const dirs = new Map<string, string>();
  const needs = new Map<string, string[]>();
  for (const block of stdout.split(/^path: /m).slice(1)) {
    const dir = realPath(path.resolve(cwd, block.slice(0, block.indexOf('\n'))));
    const name = /^ {2}name: (.+)$/m.exec(block)?.[1];
    if (dir === undefined || name === undefined || dirs.has(name)) return undefined;
    const listed = /^ {2}dependencies:\n((?: {4}.*\n?)*)/m.exec(block)?.[1] ?? '';
    dirs.set(name, dir);
    needs.set(name, [...new Set(words(listed))]);
  }
  const among = (names: string[]): string[] => names.filter((name) => dirs.has(name)).sort();
  return { dirs, graph: new Map([...needs].map(([name, names]) => [name, among(names)])) };
}

function chosenIn({ dirs, graph }: Found, { packages, upTo }: Choice): Set<string> {
  if (packages.length === 0) return new Set(dirs.keys());
  return upTo ? reachable(graph, packages) : new Set(packages);
}

export async function colconWorkspace(build: Build, choice: Choice): Promise<Workspace | Doubt> {
  const options = optionsIn(choice.args);
  const wordsOf = (isWanted: (flag: string) => boolean): string[] =>
    options.filter(({ flag }) => isWanted(flag)).flatMap((option) => option.words);
  const overriding = options.find(({ flag }) => OVERRIDING.test(flag));
  if (overriding) return { doubt: `the arguments have ${overriding.flag}` };

  const metas = wordsOf((flag) => /^--(metas|mixin-files)$/.test(flag))
    .map((word) => word.replace(/^--[\w-]+=?/, ''))
    .filter((word) => word !== '');
  const configFiles = configFilesOf(build, metas);
  const usesMixins = options.some(({ flag }) => flag === '--mixin');
  const present = configFiles.filter(isFile);
  const choosing = present
    .filter((file) => usesMixins || !file.endsWith('.mixin'))
    .find((file) => CHOOSING_KEY.test(readText(file) ?? ''));
  if (choosing) return { doubt: `${choosing} has a say in what is built` };

  const discovering = wordsOf((flag) => DISCOVERING.test(flag));
  const isPlain = discovering.length === 0 && !present.some((file) => file.endsWith('.meta'));
  const found =
    (isPlain ? readManifests(build) : undefined) ??
    (await askColcon(build, { packages: [], upTo: false, args: discovering }));
  if (!found) return { doubt: 'colcon cannot list the packages' };

  let chosen = chosenIn(found, choice);
  const selecting = wordsOf((flag) => SELECTING.test(flag));
  if (selecting.length > 0) {
    const selected = await askColcon(build, { ...choice, args: [...discovering, ...selecting] });
    if (!selected) return { doubt: 'colcon cannot list the selected packages' };
    chosen = new Set(selected.dirs.keys());
  }
  const stranger = [...chosen].find((name) => !found.dirs.has(name));
  if (stranger !== undefined) return { doubt: `colcon has no package '${stranger}'` };

  const args = wordsOf((flag) => !SELECTING.test(flag));
  return {
    ...found,
    chosen,
    args: wordsOf((flag) => !SELECTING.test(flag) && !WITHOUT_EFFECT.test(flag)),
    configFiles,
    metapackages: new Map(),
    only: (packages) => ({ packages, upTo: false, args }),
  };
}
