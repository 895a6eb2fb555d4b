// The size of the generated workload. The numbers were counted in the public tue-dev, for Ubuntu 20.04 and ROS Noetic.

export const SEED = 1;

function singles(count) {
  return Array(count).fill(1);
}

/**
 * The number of ROS packages in each of the 59 repositories. The recipes alone lead to the repositories of the first
 * wave. Only the manifests of a wave lead to the next wave, so the waves are fetched one after another.
 */
export const WAVES = [
  [26, 11, 5, 4, ...Array(10).fill(2), ...singles(20)],
  [3, 3, 2, 2, ...singles(20)],
  [1],
];

/** How many repositories are cloned at a branch other than their default. */
export const REPOSITORIES_ON_A_BRANCH = 12;

export const PACKAGES_WITHOUT_MANIFEST = 2;

/** The dependencies that each manifest gets by chance, on top of those that make every target reachable. */
export const EXTRA_DEPENDENCIES = { onSources: 2, onLeaves: 4, forTests: 3 };

/** The targets under tue-dev that depend on no source package. */
export const LEAVES = { rosBinaries: 73, system: 47, pip: 11, withoutRecipe: 8 };

/** The number of targets between tue-dev and the first wave. */
export const GROUPS = 3;

/** The targets that tue-dev does not reach. Only the linter and completion read them. */
export const UNREACHED = {
  rosBinaries: 250,
  sources: 190,
  system: 159,
  pip: 54,
  withoutRecipe: 25,
};

/** The system packages that the recipes name, and that every machine with git has already. */
export const PREINSTALLED = [
  'bash',
  'coreutils',
  'dpkg',
  'findutils',
  'grep',
  'gzip',
  'sed',
  'tar',
];

/**
 * The files in all packages of a kind, for the row `downloads`. A source file has 6 kB, and a binary file 400 kB. These
 * numbers were not counted: they are chosen so that downloading and unpacking take about equally long.
 */
export const CONTENT = {
  repositories: { sourceFiles: 5000, binaryFiles: 200 },
  debs: { sourceFiles: 20_000, binaryFiles: 450 },
  wheels: { sourceFiles: 1000, binaryFiles: 150 },
};
