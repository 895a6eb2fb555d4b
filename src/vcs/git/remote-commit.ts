import { lines, words } from '../../base/text.js';
import type { Host } from '../../host/process.js';
import { Git } from './git.js';

/** The commit of a remote's branch, tag or `HEAD`. Undefined if the remote lacks the name, or cannot be asked. */
export async function remoteCommit(
  host: Host,
  url: string,
  name: string,
): Promise<string | undefined> {
  if (!host.which('git')) return undefined;
  const refs = [`refs/heads/${name}`, `refs/tags/${name}^{}`, `refs/tags/${name}`, name];
  // These flags spare a large repository the listing of all its pull requests.
  const kinds = name === 'HEAD' || name.startsWith('refs/') ? [] : ['--heads', '--tags'];
  const args = ['-c', 'protocol.version=2', 'ls-remote', ...kinds, '--', url, ...refs];
  const { stdout } = await new Git(host, '/').attempt(args, { connection: { name: url } });
  const listed = lines(stdout).map(words);
  const commits = new Map(listed.map(([commit, ref]) => [ref, commit]));
  return refs.map((ref) => commits.get(ref)).find((commit) => commit !== undefined);
}
