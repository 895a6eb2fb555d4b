// Fills a folder with the wheels that a machine without a network needs.
import { fileURLToPath } from 'node:url';
import lt from 'semver/functions/lt.js';
import { TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { lines, someOf } from '../../base/text.js';
import { makeDirectory } from '../../host/files.js';
import { lastWords, type Outcome } from '../../host/process.js';
import { pipBuildNeeds, type PipStatus } from '../../schema/answers.js';
import { parseJson } from '../../schema/json.js';
import { comesFromApt } from '../apt-owners.js';
import { UNPACKABLE_HINT } from '../locked-files.js';
import type { LockedByIdentity } from '../locked-set.js';
import type { RunContext } from '../run-context.js';
import { askAboutFiles, optionsFor } from './checksums.js';
import { interpreterOf, runPip } from './command.js';
import { lockedFailure } from './exact.js';
import {
  fromLock,
  hashedLineOf,
  isFromGit,
  lockedFor,
  textOf,
  type LockedRequirement,
} from './locked-requirement.js';
import { isLocated, requirementsIn } from './names.js';
import { pipStatusOf } from './status.js';

/** An older Python comes with a pip that is upgraded before its first use. */
const FIRST_PYTHON_WITH_USABLE_PIP = '3.9.0';

/** Options of `pip install` that `pip wheel` does not take. */
const INSTALLING_OPTION =
  /^(--upgrade|-U|--ignore-installed|-I|--force-reinstall|--no-compile|--break-system-packages|--no-warn-script-location|--upgrade-strategy.*|eager|only-if-needed)$/;

type BuildWheels = (args: readonly string[], hashedLines?: string[]) => Promise<Outcome>;

/** Returns the projects without a checksum that pip does not find. */
async function fetchGroup(
  packages: readonly LockedRequirement[],
  options: readonly string[],
  wheel: BuildWheels,
): Promise<string[]> {
  const args = [...options.filter((word) => !INSTALLING_OPTION.test(word)), '--no-deps'];
  const hashed = packages.filter(({ sha256 }) => sha256 !== undefined);
  if (hashed.length > 0) {
    const outcome = await wheel([...args, '--require-hashes'], hashed.map(hashedLineOf));
    if (outcome.status !== 0) throw lockedFailure(outcome, hashed, UNPACKABLE_HINT);
  }
  const others = packages.filter(({ sha256 }) => sha256 === undefined);
  if (others.length === 0) return [];
  if ((await wheel([...args, '--', ...others.map(textOf)])).status === 0) return [];
  const unfound: string[] = [];
  for (const one of others) {
    const outcome = await wheel([...args, '--', textOf(one)]);
    if (outcome.status === 0) continue;
    if (isFromGit(one)) throw lockedFailure(outcome, [one], UNPACKABLE_HINT);
    unfound.push(one.project);
  }
  return unfound;
}

/** The folders that entries install from, by project. The other machine builds those itself. */
function foldersIn({ requirements, distributions }: PipStatus): Map<string, string> {
  const folders = new Map<string, string>();
  for (const [requirement, { closure }] of Object.entries(requirements)) {
    const { direct, metadata = '' } = distributions[closure?.root ?? ''] ?? {};
    if (!isLocated(requirement) || !closure?.root) continue;
    if (direct?.isFolder) folders.set(closure.root, fileURLToPath(direct.url));
    const beside = /^(.*?)(\/src)?\/[^/]*\.egg-info$/.exec(metadata)?.[1];
    if (!direct && beside !== undefined) folders.set(closure.root, beside);
  }
  return folders;
}

/** What the other machine needs beside the locked packages: a usable pip, and build back ends. */
async function toolsFor(status: PipStatus, context: RunContext): Promise<string[]> {
  const tools = lt(status.python, FIRST_PYTHON_WITH_USABLE_PIP) ? ['pip>=20.3'] : [];
  const folders = [...foldersIn(status).values()];
  if (folders.length === 0) return tools;
  const outcome = await askAboutFiles('build-needs', folders, context);
  if (outcome.status !== 0) {
    const message = `cannot tell what it takes to build ${someOf(folders)}`;
    throw new TueError('package', message, { output: lastWords(outcome) });
  }
  const answer = lines(outcome.stdout).at(-1) ?? '';
  return [...tools, ...parseJson(answer, pipBuildNeeds, "Python's answer", 'package')];
}

/** A locked wheel is copied. An sdist or a commit is built here, so the other machine needs no compiler. */
export async function downloadWheels(
  packages: LockedByIdentity,
  names: readonly string[],
  folder: string,
  context: RunContext,
): Promise<string[]> {
  const { host } = context;
  const requirements = names.flatMap(requirementsIn);
  const status = await pipStatusOf(host, interpreterOf(context), requirements);
  const wheel: BuildWheels = (args, requirement) =>
    runPip(context, 'wheel', [`--wheel-dir=${folder}`, ...args], { requirement });
  makeDirectory(folder);

  const located = requirements.filter(isLocated).flatMap((one) => lockedFor(one, packages) ?? []);
  const folders = foldersIn(status);
  const wanted = [...packages]
    .filter(([project, locked]) => !comesFromApt(locked) && !folders.has(project))
    .map(
      ([name, locked]) => located.find(({ project }) => project === name) ?? fromLock(name, locked),
    );
  const unfound: string[] = [];
  const byOptions = groupBy(wanted, ({ project }) => optionsFor(project, names, status).join('\0'));
  for (const [key, same] of byOptions) {
    unfound.push(...(await fetchGroup(same, key.split('\0').filter(Boolean), wheel)));
  }
  if (unfound.length > 0) {
    host.reporter.warn(`pip finds no file for ${someOf(unfound)}, which will still need a network`);
  }

  const tools = await toolsFor(status, context);
  const outcome = tools.length > 0 ? await wheel(['--', ...tools]) : undefined;
  if (outcome && outcome.status !== 0) {
    const message = `pip cannot get ${someOf(tools)}, which a bare machine needs to install the pip packages`;
    throw new TueError('package', message, { output: lastWords(outcome) });
  }
  return unfound;
}
