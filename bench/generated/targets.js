// The targets repository: tue-dev, all that it reaches, and the targets that it does not reach.
import { stringify } from 'yaml';
import { GIT_SERVER } from './remotes.js';
import { GROUPS, LEAVES, PREINSTALLED, UNREACHED } from './shape.js';
import { generateRepositories } from './sources.js';

function numbered(stem, count) {
  return Array.from({ length: count }, (_, index) => `${stem}${index}`);
}

function entries(type, names) {
  return names.map((name) => ({ type, name }));
}

function rosBinaryRecipe(name) {
  return [{ type: 'ros', source: { type: 'system', name: name.replaceAll('_', '-') } }];
}

/** A package on a branch gets a selector for the ROS distro, as in real recipes. */
function rosSourceRecipe({ name, branch }, subDir) {
  const source = { type: 'git', url: `${GIT_SERVER}${name}.git`, 'sub-dir': subDir };
  if (!branch) return [{ type: 'ros', source }];
  return [{ type: 'ros', default: { source }, noetic: { source: { ...source, version: branch } } }];
}

/** Collects the recipes, and the packages that they need from apt and pip. */
class Targets {
  /** A target without a recipe maps to undefined. */
  recipes = new Map();
  debs = [];
  wheels = [];

  /** Returns the target's name. */
  add(name, recipe) {
    this.recipes.set(name, recipe);
    return name;
  }

  /** Entries for packages that the apt archive will offer. */
  system(names, type = 'system') {
    this.debs.push(...names);
    return entries(type, names);
  }

  /** Entries for packages that pip will find. */
  pip(names) {
    this.wheels.push(...names);
    return entries('pip', names);
  }

  files() {
    const files = {};
    for (const [name, recipe] of this.recipes) {
      if (recipe) files[`${name}/install.yaml`] = stringify(recipe);
      else files[`${name}/README.md`] = 'This target has no recipe.\n';
    }
    return files;
  }
}

/** Returns the names by which a manifest depends on the leaves. */
function addLeaves(targets) {
  const rosBinaries = ['catkin', ...numbered('binary_', LEAVES.rosBinaries - 1)];
  for (const name of rosBinaries) {
    targets.add(`ros-${name}`, rosBinaryRecipe(name));
    targets.debs.push(`ros-noetic-${name.replaceAll('_', '-')}`);
  }
  const libraries = numbered('libbench', LEAVES.system - PREINSTALLED.length);
  const modules = numbered('bench-module', LEAVES.pip);
  const withoutRecipe = numbered('bare', LEAVES.withoutRecipe);
  for (const name of libraries) targets.add(name, targets.system([name]));
  for (const name of PREINSTALLED) targets.add(name, entries('system', [name]));
  for (const name of modules) targets.add(name, targets.pip([name]));
  for (const name of withoutRecipe) targets.add(name, undefined);
  return [...rosBinaries, ...libraries, ...PREINSTALLED, ...modules, ...withoutRecipe];
}

/** Every ROS entry depends on `ros1`, and every git source on `git`. Both install packages at once. */
function addImplicitTargets(targets) {
  const buildTools = [
    ...targets.system(numbered('bench-build-tool', 2)),
    ...targets.pip(numbered('bench-build-module', 2)),
  ];
  targets.add('ros1', entries('target-now', [targets.add('build-tools', buildTools)]));
  targets.add('git-ppa', entries('ppa', ['ppa:bench/git']));
  targets.add('git', [
    ...entries('target', ['git-ppa']),
    ...entries('system', ['git']),
    ...targets.system(numbered('bench-git-tool', 3)),
  ]);
}

/** Returns the targets that tue-dev needs besides its source packages. */
function addTools(targets, vendorEntry) {
  return [
    targets.add('vendor-archive', [{ type: 'apt-key-source-now', ...vendorEntry }]),
    targets.add('generator', targets.system(['bench-generator'], 'system-now')),
    targets.add('networking', targets.system(['bench-networking'], 'system-now')),
    targets.add('ruby-tool', entries('gem', ['bench-gem'])),
  ];
}

/** Returns the groups through which tue-dev reaches the first wave. */
function addSources(targets, repositories) {
  for (const repository of repositories) {
    for (const { name, subDir } of repository.packages) {
      targets.add(`ros-${name}`, rosSourceRecipe(repository, subDir));
    }
  }
  const firstWave = repositories.filter(({ wave }) => wave === 0);
  const heads = firstWave.map(({ packages }) => `ros-${packages[0].name}`);
  return numbered('group', GROUPS).map((group, groupIndex) => {
    const members = heads.filter((_, index) => index % GROUPS === groupIndex);
    return targets.add(group, entries('target', members));
  });
}

function addUnreached(targets) {
  targets.add('ros2', [{ type: 'empty' }]);
  for (const name of numbered('spare_binary_', UNREACHED.rosBinaries)) {
    targets.add(`ros-${name}`, rosBinaryRecipe(name));
  }
  for (const name of numbered('spare_source_', UNREACHED.sources)) {
    targets.add(`ros-${name}`, rosSourceRecipe({ name }));
  }
  for (const name of numbered('libspare', UNREACHED.system)) {
    targets.add(name, [{ type: 'system', focal: { name: `${name}-old` }, default: { name } }]);
  }
  for (const name of numbered('spare-module', UNREACHED.pip)) {
    targets.add(name, entries('pip', [name]));
  }
  for (const name of numbered('spare-bare', UNREACHED.withoutRecipe)) targets.add(name, undefined);
}

/** `vendorEntry` holds the keys of the entry for a signed apt archive. */
export function generateTargets(vendorEntry, random) {
  const targets = new Targets();
  const repositories = generateRepositories(addLeaves(targets), random);
  addImplicitTargets(targets);
  const [firstGroup, ...otherGroups] = addSources(targets, repositories);
  // Clones come between the immediate steps of `git` and those of the tools, so these steps are separate batches.
  const tools = addTools(targets, vendorEntry);
  targets.add('tue-dev', entries('target', [firstGroup, ...tools, ...otherGroups]));
  addUnreached(targets);
  return { files: targets.files(), repositories, debs: targets.debs, wheels: targets.wheels };
}
