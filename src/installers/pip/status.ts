import coerce from 'semver/functions/coerce.js';
import gte from 'semver/functions/gte.js';
import { lines } from '../../base/text.js';
import { exists } from '../../host/files.js';
import { ask } from '../../host/memo.js';
import { packageFile } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { pipStatus, type PipStatus } from '../../schema/answers.js';
import { parseJson } from '../../schema/json.js';
import { Git } from '../../vcs/git/git.js';
import { isCommitId } from '../../vcs/git/versions.js';

/** A git requirement's URL and revision, with the revision and commit that are installed. */
type GitPackage = NonNullable<PipStatus['requirements'][string]['git']>;

/** Prefers the system's interpreter to the one on PATH, because ROS's Python packages are built for it. */
export function systemPython(host: Host): string | undefined {
  return exists('/usr/bin/python3') ? '/usr/bin/python3' : host.which('python3');
}

/** The first pip that resolves dependencies properly, and reads today's wheels. */
const OLDEST_USABLE_PIP = '20.3.0';

export function isUsablePip(version: string): boolean {
  return gte(coerce(version) ?? OLDEST_USABLE_PIP, OLDEST_USABLE_PIP);
}

const FULL_COMMIT = /^[0-9a-f]{40,64}$/;

/** Without the remote, only one change is certain: a short commit id has replaced another revision. */
function differsOffline({ revision, installedRevision }: GitPackage): boolean {
  if (revision === null || !isCommitId(revision)) return false;
  return installedRevision !== revision && !FULL_COMMIT.test(installedRevision ?? '');
}

/** Whether a requirement's revision now means another commit than the installed commit. */
async function hasMoved(host: Host, gitPackage: GitPackage): Promise<boolean> {
  const { url, revision, commit } = gitPackage;
  const name = revision ?? 'HEAD';
  if (isCommitId(name) && commit.startsWith(name)) return false;
  if (FULL_COMMIT.test(name)) return true;
  if (host.offline) return differsOffline(gitPackage);

  // A name such as 20240115 may be a tag, although it looks like a commit.
  const tag = `refs/tags/${name}`;
  const refs = [name, `${name}^{}`, `refs/heads/${name}`, tag, `${tag}^{}`];
  const { status, stdout } = await new Git(host, '/').attempt(['ls-remote', '--', url, ...refs], {
    connection: { name: url },
  });
  if (status === 0) return !refs.some((ref) => lines(stdout).includes(`${commit}\t${ref}`));
  host.reporter.warn(`cannot ask ${url} for newer commits, so its pip package stays as it is`);
  return false;
}

/** The answer is the last line: Python's start-up files may print lines of their own. */
function parseAnswer(stdout: string): PipStatus {
  return parseJson(lines(stdout).at(-1) ?? '', pipStatus, "Python's answer", 'package');
}

/** Asks the interpreter which of the requirements it meets. */
export async function askPython(
  host: Host,
  python: string,
  requirements: readonly string[],
  flags: readonly string[] = [],
): Promise<PipStatus> {
  const command = [python, '-B', packageFile('shell/pip-status.py'), ...flags];
  const answer = await ask(host, command, {
    input: JSON.stringify(requirements),
    reads: /^(PYTHON|HOME$)/,
    restsOn: (stdout) => parseAnswer(stdout).restsOn,
  });
  return parseAnswer(answer);
}

/** Every package that the interpreter has, and which of the requirements it meets. */
export function pipStatusOf(
  host: Host,
  python: string,
  requirements: readonly string[] = [],
): Promise<PipStatus> {
  return askPython(host, python, requirements, ['--all']);
}

/** The constraints that would be broken if these versions were installed. */
export async function brokenBy(
  host: Host,
  python: string,
  versions: ReadonlyMap<string, string>,
  constraints: readonly string[],
): Promise<string[]> {
  if (constraints.length === 0) return [];
  const flags = [...versions].map(([project, version]) => `--assume=${project}==${version}`);
  const { requirements } = await askPython(host, python, constraints, flags);
  return constraints.filter(
    (text) => !requirements[text]?.satisfied && !requirements[text]?.isGuess,
  );
}

export interface Shortfall {
  /** pip's version, or null if the interpreter has no pip. */
  pip: string | null;
  /** The requirements that are not known to be met. */
  lacking: Set<string>;
  /** The part of `lacking` that is known not to be met. For the rest, an old pip has not recorded the package's origin. */
  refuted: Set<string>;
}

export async function unsatisfied(
  host: Host,
  python: string,
  requirements: readonly string[],
): Promise<Shortfall> {
  const status = await askPython(host, python, requirements);
  const lacking = new Set<string>();
  const refuted = new Set<string>();
  const check = async (requirement: string): Promise<void> => {
    const { satisfied, git, isGuess } = status.requirements[requirement] ?? {};
    const mayHaveMoved = git && host.which('git');
    const isLacking = !satisfied || (mayHaveMoved && (await hasMoved(host, git)));
    if (!isLacking) return;
    lacking.add(requirement);
    if (!isGuess) refuted.add(requirement);
  };
  await Promise.all(requirements.map(check));
  return { pip: status.pip, lacking, refuted };
}
