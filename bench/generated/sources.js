// The source repositories, their ROS packages, and the dependencies in their manifests.
import {
  EXTRA_DEPENDENCIES,
  PACKAGES_WITHOUT_MANIFEST,
  REPOSITORIES_ON_A_BRANCH,
  WAVES,
} from './shape.js';

function newRepository(wave, index, size) {
  const name = `repo_${wave}_${index}`;
  const packages = Array.from({ length: size }, (_, number) => ({
    name: `${name}_pkg${number}`,
    subDir: size > 1 ? `pkg${number}` : undefined,
    wave,
    hasManifest: true,
    dependencies: new Set(),
    testDependencies: [],
  }));
  return { name, wave, packages, branch: undefined };
}

/** The first package of a repository depends on its other packages, and is needed by a package of the wave before. */
function connectRepositories(repositories, manifests, random) {
  for (const { wave, packages } of repositories) {
    const [first, ...others] = packages;
    for (const other of others) first.dependencies.add(other.name);
    if (wave === 0) continue;
    const waveBefore = manifests.filter((candidate) => candidate.wave === wave - 1);
    random.oneOf(waveBefore).dependencies.add(first.name);
  }
}

/** A package depends only on later packages, so there is no cycle. No dependency skips a wave. */
function addExtraDependencies(manifests, leaves, random) {
  const { onSources, onLeaves, forTests } = EXTRA_DEPENDENCIES;
  for (const [index, dependant] of manifests.entries()) {
    const later = manifests.slice(index + 1).filter(({ wave }) => wave <= dependant.wave + 1);
    for (const { name } of random.someOf(later, onSources)) dependant.dependencies.add(name);
    for (const name of random.someOf(leaves, onLeaves)) dependant.dependencies.add(name);
    dependant.testDependencies = random.someOf(leaves, forTests);
  }
}

/** `leaves` are the other names that a manifest may depend on. Each of them is used at least once. */
export function generateRepositories(leaves, random) {
  const repositories = WAVES.flatMap((sizes, wave) =>
    sizes.map((size, index) => newRepository(wave, index, size)),
  );
  for (const repository of random.someOf(repositories, REPOSITORIES_ON_A_BRANCH)) {
    repository.branch = 'ros1';
  }
  const packages = repositories.flatMap((repository) => repository.packages);
  for (const last of packages.slice(-PACKAGES_WITHOUT_MANIFEST)) last.hasManifest = false;

  const manifests = packages.filter(({ hasManifest }) => hasManifest);
  connectRepositories(repositories, manifests, random);
  for (const leaf of leaves) random.oneOf(manifests).dependencies.add(leaf);
  addExtraDependencies(manifests, leaves, random);
  return repositories;
}

function manifestOf({ name, dependencies, testDependencies }) {
  const tags = [
    ...[...dependencies].map((dependency) => `  <depend>${dependency}</depend>`),
    ...testDependencies.map((dependency) => `  <test_depend>${dependency}</test_depend>`),
  ];
  return `<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>${name}</name>
  <version>1.0.0</version>
  <description>A generated package, which has a manifest of the usual length and no code</description>
  <maintainer email="bench@example.org">Benchmark</maintainer>
  <license>BSD-2-Clause</license>
  <buildtool_depend>catkin</buildtool_depend>
${tags.join('\n')}
  <export>
    <build_type>catkin</build_type>
  </export>
</package>
`;
}

/** The files of a repository, by their names. */
export function filesOf({ name, packages }) {
  const files = { 'README.md': `# ${name}\n` };
  for (const rosPackage of packages.filter(({ hasManifest }) => hasManifest)) {
    const prefix = rosPackage.subDir ? `${rosPackage.subDir}/` : '';
    files[`${prefix}package.xml`] = manifestOf(rosPackage);
    files[`${prefix}CMakeLists.txt`] = `project(${rosPackage.name})\n`;
  }
  return files;
}
