/** The programs of this package, and the words after `tue` that each stands for. `bin/` has a file for each. */
export const PROGRAMS: ReadonlyMap<string, readonly string[]> = new Map([
  ['tue', []],
  ['tue-env', ['env']],
  ['tue-get', ['get']],
  ['tue-make', ['make']],
  ['tue-make-test', ['make', 'test']],
  ['tue-make-test-result', ['make', 'test-result']],
  ['tue-status', ['ws', 'status', '--files']],
  ['tue-git-status', ['ws', 'status', '--all']],
  ['tue-checkout', ['ws', 'checkout']],
  ['tue-revert', ['ws', 'revert']],
  ['tue-revert-undo', ['ws', 'revert', '--undo']],
  ['tue-git-clean-local', ['ws', 'clean-branches']],
  ['tue-git-deep-fetch', ['ws', 'deep-fetch']],
  ['tue-add-git-remote', ['ws', 'add-remote']],
  ['tue-remote-checkout', ['ws', 'remote-checkout']],
  ['_tue-repos-do', ['ws', 'foreach', '--jobs=1', '--shell', '--']],
]);
