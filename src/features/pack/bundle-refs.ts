// Which branches and tags go into a bundle. All lie in the history of the locked commit, so they cost no space.
import { lines } from '../../base/text.js';
import type { PackedRepository } from '../../schema/pack.js';
import { ORIGIN, REMOTE_TAGS } from '../../vcs/git/clone-state.js';
import type { History } from './whole-history.js';

/** The newest commit of a remote branch that the locked commit has. */
async function sharedTip(
  { git, state }: History,
  branch: string,
  commit: string,
): Promise<string | undefined> {
  const tip = branch === 'HEAD' ? undefined : state.refs.get(ORIGIN + branch);
  if (tip === undefined || tip === commit) return tip;
  const { status, stdout } = await git.attempt(['merge-base', tip, commit]);
  return status === 0 ? stdout.trim() : undefined;
}

/** The remote's tag wins over the clone's own tag of that name, since it is listed later. */
async function tagsOf(
  { git, state }: History,
  commit: string,
  base?: string,
): Promise<[name: string, id: string][]> {
  const folders = ['refs/tags/', REMOTE_TAGS];
  const refs = [...state.refs.keys()];
  if (!refs.some((ref) => folders.some((folder) => ref.startsWith(folder)))) return [];
  const list = async (filter: string): Promise<string[]> =>
    lines(
      await git.text(['for-each-ref', '--format=%(refname) %(objectname)', filter, ...folders]),
    );
  // git 2.25 does not take --merged and --no-merged together.
  const old = new Set(base === undefined ? [] : await list(`--merged=${base}`));
  return (await list(`--merged=${commit}`))
    .filter((line) => !old.has(line))
    .map((line) => {
      const [ref = '', id = ''] = line.split(' ');
      return [ref.replace(REMOTE_TAGS, 'refs/tags/'), id];
    });
}

/** `versions` are the branches, tags and commits that recipes name. */
export async function refsToBundle(
  history: History,
  { commit, base }: Pick<PackedRepository, 'commit' | 'base'>,
  versions: readonly string[],
): Promise<Pick<PackedRepository, 'refs' | 'head'>> {
  const { defaultBranch } = history.state;
  const wanted = [defaultBranch, history.branch, ...versions].filter((name) => name !== undefined);
  const branches = new Map<string, string>();
  for (const branch of new Set(wanted)) {
    const tip = await sharedTip(history, branch, commit);
    if (tip !== undefined) branches.set(`refs/heads/${branch}`, tip);
  }
  // A clone needs a branch to start on.
  const [head = `refs/heads/${wanted[0] ?? 'main'}`] = branches.keys();
  if (branches.size === 0) branches.set(head, commit);
  const tags = await tagsOf(history, commit, base);
  return { head, refs: Object.fromEntries([...branches, ...tags]) };
}
