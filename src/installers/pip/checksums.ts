// Finds the file and the SHA-256 of installed packages.
import { groupBy } from '../../base/graph.js';
import { lines } from '../../base/text.js';
import { packageFile } from '../../host/paths.js';
import type { Outcome } from '../../host/process.js';
import { pipFiles, type PipStatus } from '../../schema/answers.js';
import { parseJson } from '../../schema/json.js';
import type { LockedPackage } from '../../schema/lock.js';
import { comesFromApt } from '../apt-owners.js';
import { archiveOf, warnOfNoChecksum } from '../locked-files.js';
import type { LockedByIdentity } from '../locked-set.js';
import type { RunContext } from '../run-context.js';
import { needsOf } from './closure.js';
import { interpreterOf, variablesFor } from './command.js';
import { isFromGit } from './locked-requirement.js';
import { projectOf, requirementsIn } from './names.js';
import { findingOptions, optionsIn } from './sources.js';
import { pipStatusOf } from './status.js';

/** One package, as `shell/pip-files.py find` takes it. */
interface Question {
  project: string;
  version: string;
  tags: string[];
  url?: string;
}

/** Runs `shell/pip-files.py`. The answer is the last line of its output. */
export function askAboutFiles(
  verb: 'find' | 'build-needs',
  question: unknown,
  context: RunContext,
): Promise<Outcome> {
  const command = [interpreterOf(context), '-B', packageFile('shell/pip-files.py'), verb];
  const input = JSON.stringify(question);
  return context.host.attempt(command, { cwd: '/', input, variables: variablesFor(context) });
}

/** The options of the entry that names a project, or else of an entry that needs the project. */
export function optionsFor(project: string, names: readonly string[], status: PipStatus): string[] {
  const means = (requirement: string): boolean =>
    (status.requirements[requirement]?.project ?? projectOf(requirement)) === project;
  const entry =
    names.find((name) => requirementsIn(name).some(means)) ??
    names.find((name) => optionsIn(name).length > 0 && needsOf(name, status).includes(project));
  return entry === undefined ? [] : optionsIn(entry);
}

/** A commit is its own checksum, and a folder has no file. */
function questionsFor(packages: LockedByIdentity, { distributions }: PipStatus): Question[] {
  return [...packages].flatMap(([project, locked]) => {
    const { direct, tags = [] } = distributions[project] ?? {};
    if (isFromGit(locked) || comesFromApt(locked) || direct?.isFolder) return [];
    return [{ project, version: locked.version, tags, url: direct?.url }];
  });
}

async function findFiles(
  questions: readonly Question[],
  optionsOf: (project: string) => string[],
  context: RunContext,
): Promise<Map<string, Partial<LockedPackage>>> {
  const { offline } = context.host;
  const askable = questions.filter(({ url }) => !offline || !url || url.startsWith('file:'));
  if (askable.length === 0) return new Map();
  const byOptions = groupBy(askable, ({ project }) =>
    findingOptions(optionsOf(project), offline).join('\0'),
  );
  const groups = [...byOptions].map(([key, packages]) => ({
    options: key.split('\0').filter(Boolean),
    packages,
  }));
  const { status, stdout } = await askAboutFiles('find', groups, context);
  if (status !== 0) return new Map();
  const found = parseJson(lines(stdout).at(-1) ?? '', pipFiles, "Python's answer", 'package');
  const usable = Object.entries(found).filter(([, { sha256 }]) => /^[0-9a-f]{64}$/.test(sha256));
  return new Map(
    usable.map(([project, { file, sha256, source }]) => [
      project,
      { sha256, archive: archiveOf(source), file },
    ]),
  );
}

export async function withChecksums(
  packages: LockedByIdentity,
  names: readonly string[],
  context: RunContext,
): Promise<LockedByIdentity> {
  const { host } = context;
  const status = await pipStatusOf(host, interpreterOf(context), names.flatMap(requirementsIn));
  const questions = questionsFor(packages, status);
  const files = await findFiles(questions, (one) => optionsFor(one, names, status), context);
  const unfound = questions.map(({ project }) => project).filter((one) => !files.has(one));
  warnOfNoChecksum(unfound.length === 1 ? 'pip package' : 'pip packages', unfound, host);
  return new Map(
    [...packages].map(([project, locked]) => {
      const found = files.get(project);
      return [project, { ...locked, ...found, archive: locked.archive ?? found?.archive }];
    }),
  );
}
