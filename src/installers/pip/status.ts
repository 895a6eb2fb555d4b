import { lines } from '../../base/text.js';
import { exists } from '../../host/files.js';
import { ask } from '../../host/memo.js';
import { packageFile } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { pipStatus, type PipStatus } from '../../schema/answers.js';
import { parseJson } from '../../schema/json.js';
import { Git } from '../../vcs/git/git.js';
import { isCommitId } from '../../vcs/git/versions.js';

type Installed = NonNullable<PipStatus['requirements'][string]['git']>;

/** The system's own interpreter, which ROS's Python packages are built for, before any on PATH. */
export function systemPython(host: Host): string | undefined {
  return exists('/usr/bin/python3') ? '/usr/bin/python3' : host.which('python3');
}

const FULL_COMMIT = /^[0-9a-f]{40,64}$/;

/** Without the remote, only a short commit id that replaced another revision is known to differ. */
function differsOffline({ revision, installedRevision }: Installed): boolean {
  const wasAskedAlike = installedRevision === revision || FULL_COMMIT.test(installedRevision ?? '');
  return revision !== null && isCommitId(revision) && !wasAskedAlike;
}

/** Whether a requirement's revision now means another commit than the installed one. */
async function hasMoved(host: Host, installed: Installed): Promise<boolean> {
  const { url, revision, commit } = installed;
  if (revision !== null && isCommitId(revision) && commit.startsWith(revision)) return false;
  if (revision !== null && FULL_COMMIT.test(revision)) return true;
  if (host.offline) return differsOffline(installed);
  // A name such as 20240115 may be a tag, although it looks like a commit.
  const name = revision ?? 'HEAD';
  const refs = [
    name,
    `${name}^{}`,
    `refs/heads/${name}`,
    `refs/tags/${name}`,
    `refs/tags/${name}^{}`,
  ];
  const { status, stdout } = await new Git(host, '/').attempt(['ls-remote', '--', url, ...refs], {
    connection: { name: url },
  });
  if (status === 0) return !refs.some((ref) => lines(stdout).includes(`${commit}\t${ref}`));
  host.reporter.warn(`cannot ask ${url} for newer commits, so its pip package stays as it is`);
  return false;
}

/** Asks the interpreter which requirements it meets, and on request for all that it has. */
export async function pipStatusOf(
  host: Host,
  python: string,
  requirements: readonly string[],
  everything = false,
): Promise<PipStatus> {
  const command = [
    python,
    '-B',
    packageFile('shell/pip-status.py'),
    ...(everything ? ['--all'] : []),
  ];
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

export interface Shortfall {
  /** pip's version; null where the interpreter has no pip. */
  pip: string | null;
  /** The requirements that are not known to be met. */
  lacking: Set<string>;
  /** Of these, the ones that are known not to be met. An old pip leaves no record of where a package came from. */
  refuted: Set<string>;
}

export async function unsatisfied(
  host: Host,
  python: string,
  requirements: readonly string[],
): Promise<Shortfall> {
  const status = await pipStatusOf(host, python, requirements);
  const lacking = new Set<string>();
  await Promise.all(
    requirements.map(async (requirement) => {
      const { satisfied, git } = status.requirements[requirement] ?? {};
      if (!satisfied || (git && host.which('git') && (await hasMoved(host, git))))
        lacking.add(requirement);
    }),
  );
  const refuted = new Set(
    [...lacking].filter((requirement) => !status.requirements[requirement]?.isGuess),
  );
  return { pip: status.pip, lacking, refuted };
}
