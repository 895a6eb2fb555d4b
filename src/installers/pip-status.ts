import { lines } from '../base/text.js';
import { exists } from '../host/files.js';
import { ask } from '../host/memo.js';
import { packageFile } from '../host/paths.js';
import type { Host } from '../host/process.js';
import { pipStatus, type PipStatus } from '../schema/answers.js';
import { parseJson } from '../schema/json.js';
import { Git } from '../vcs/git.js';
import { isCommitId } from '../vcs/move.js';

type Installed = NonNullable<PipStatus['requirements'][string]['git']>;

/** The system's own interpreter, which ROS's Python packages are built for, before any on PATH. */
export function systemPython(host: Host): string | undefined {
  return exists('/usr/bin/python3') ? '/usr/bin/python3' : host.which('python3');
}

/** An unreachable remote counts as unmoved: what is installed still works. */
async function hasMoved(host: Host, { url, revision, commit }: Installed): Promise<boolean> {
  if (revision !== null && isCommitId(revision)) return !commit.startsWith(revision);
  if (host.offline) return false;
  const { stdout } = await new Git(host, '/').attempt(['ls-remote', '--', url, revision ?? 'HEAD', `${revision}^{}`]);
  return lines(stdout).length > 0 && !stdout.includes(commit);
}

/** Asks the interpreter which requirements it meets, and on request for all that it has. */
export async function pipStatusOf(
  host: Host,
  python: string,
  requirements: readonly string[],
  everything = false,
): Promise<PipStatus> {
  const command = [python, '-B', packageFile('shell/pip-status.py'), ...(everything ? ['--all'] : [])];
  const read = (stdout: string): PipStatus =>
    parseJson(lines(stdout).at(-1) ?? '', pipStatus, "Python's answer", 'package');
  return read(
    await ask(host, command, {
      input: JSON.stringify(requirements),
      reads: /^(PYTHON|HOME$)/,
      restsOn: (stdout) => read(stdout).restsOn,
    }),
  );
}

/** The requirements that it lacks. `pip` is null where it has none. */
export async function unsatisfied(
  host: Host,
  python: string,
  requirements: readonly string[],
): Promise<{ pip: string | null; lacking: Set<string> }> {
  const status = await pipStatusOf(host, python, requirements);
  const lacking = new Set<string>();
  await Promise.all(
    requirements.map(async (requirement) => {
      const { satisfied, git } = status.requirements[requirement] ?? {};
      if (!satisfied || (git && host.which('git') && (await hasMoved(host, git)))) lacking.add(requirement);
    }),
  );
  return { pip: status.pip, lacking };
}
