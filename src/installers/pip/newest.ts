// The versions that pip's indexes, and the repositories of packages from git, have now.
import { groupBy, reachable } from '../../base/graph.js';
import { maskSecrets } from '../../base/secrets.js';
import { lines, someOf } from '../../base/text.js';
import { packageFile } from '../../host/paths.js';
import { lastWords, PLAIN_LOCALE, type Host } from '../../host/process.js';
import { stallTimeout } from '../../host/stall.js';
import type { PipStatus } from '../../schema/answers.js';
import { parseJson } from '../../schema/json.js';
import { pipNewest } from '../../schema/pip-newest.js';
import { parsePipRequest } from '../../schema/pip-request.js';
import { remoteCommit } from '../../vcs/git/remote-commit.js';
import type { RunContext } from '../run-context.js';
import { interpreterOf } from './command.js';
import { pipStatusOf } from './status.js';

/** One pip requirement of a recipe. */
interface Asked {
  project: string;
  requirement: string;
  bound?: string;
  options: string[];
}

/** What `shell/pip-newest.py` reads. */
interface Query {
  project: string;
  installed?: string;
  requirements: string[];
  options: string[];
}

type ProjectOf = (requirement: string) => string;

/** A URL or a path, alone or after `NAME @`. */
const LOCATED = /^[^;]*[/@]/;

function askedByRecipes({ requirements }: RunContext, projectOf: ProjectOf): Asked[] {
  return requirements.ofThisEnvironment('pip').flatMap(({ name, bound }) => {
    const request = parsePipRequest(name);
    if (typeof request === 'string') return [];
    const { options } = request;
    return request.requirements.map((requirement) => {
      return { project: projectOf(requirement), requirement, bound, options };
    });
  });
}

/** A dependency comes from the indexes of the entry that brought it along. */
function optionsFor(project: string, asked: readonly Asked[], status: PipStatus): string[] {
  const distributions = Object.entries(status.distributions);
  const edges = new Map(distributions.map(([name, { requires }]) => [name, requires]));
  const entry =
    asked.find((one) => one.project === project) ??
    asked.find((one) => one.options.length > 0 && reachable(edges, [one.project]).has(project));
  return entry?.options ?? [];
}

function queryFor(project: string, asked: readonly Asked[], status: PipStatus): Query {
  const requirements = asked
    .filter((one) => one.project === project)
    .flatMap(({ requirement, bound }) => (bound ? [requirement, project + bound] : [requirement]));
  const installed = status.distributions[project]?.release;
  return { project, installed, requirements, options: optionsFor(project, asked, status) };
}

async function askIndexes(queries: Query[], context: RunContext): Promise<[string, string][]> {
  const { host } = context;
  if (queries.length === 0) return [];
  const timeout = `${stallTimeout(host.variables)}`;
  const command = [interpreterOf(context), '-B', packageFile('shell/pip-newest.py')];
  const outcome = await host.attempt(command, {
    cwd: '/',
    input: JSON.stringify(queries),
    variables: {
      ...PLAIN_LOCALE,
      ...(host.variables.TUE_ENV_STALL_TIMEOUT && { PIP_DEFAULT_TIMEOUT: timeout }),
      PIP_NO_INPUT: '1',
    },
  });
  if (outcome.status !== 0) {
    host.reporter.warn(`pip cannot look for newer versions:\n${lastWords(outcome, 3)}`);
    return [];
  }
  const text = lines(outcome.stdout).at(-1) ?? '';
  const answers = Object.entries(parseJson(text, pipNewest, "Python's answer", 'package'));
  const failed = answers.filter(([, { version }]) => version === undefined);
  const why = failed[0]?.[1].failure;
  if (why !== undefined) {
    const names = someOf(failed.map(([project]) => project));
    host.reporter.warn(maskSecrets(`pip cannot tell the newest version of ${names}: ${why}`));
  }
  return answers.flatMap(([project, { version }]) => (version ? [[project, version]] : []));
}

/** A package from a file or a folder has no other version. One from git has its revision's commit. */
async function newestAtLocation(
  { project, requirement }: Asked,
  status: PipStatus,
  host: Host,
): Promise<[string, string][]> {
  const version = status.distributions[project]?.version;
  const git = status.requirements[requirement]?.git;
  if (version === undefined) return [];
  if (!git) return requirement.includes('git+') ? [] : [[project, version]];
  const revision = git.revision ?? 'HEAD';
  if (/^[0-9a-f]{7,}$/.test(revision) && git.commit.startsWith(revision)) {
    return [[project, version]];
  }
  const commit = await remoteCommit(host, git.url, revision);
  if (commit !== undefined) return [[project, version.replace(`@${git.commit}`, `@${commit}`)]];
  host.reporter.warn(maskSecrets(`cannot ask ${git.url} for the newest commit of ${revision}`));
  return [];
}

export async function newestPipPackages(
  identities: readonly string[],
  context: RunContext,
  projectOf: ProjectOf,
): Promise<Map<string, string>> {
  const { host } = context;
  if (identities.length === 0 || host.offline) return new Map();
  const named = askedByRecipes(context, projectOf);
  const requirements = named.map(({ requirement }) => requirement);
  const status = await pipStatusOf(host, interpreterOf(context), requirements);
  const asked = named.map((one) => {
    return { ...one, project: status.requirements[one.requirement]?.project ?? one.project };
  });
  const located = groupBy(
    asked.filter(({ requirement }) => LOCATED.test(requirement)),
    ({ project }) => project,
  );
  const queries = identities
    .filter((project) => !located.has(project))
    .map((project) => queryFor(project, asked, status));
  const answers = await Promise.all([
    askIndexes(queries, context),
    ...identities
      .flatMap((project) => located.get(project)?.slice(0, 1) ?? [])
      .map((one) => newestAtLocation(one, status, host)),
  ]);
  return new Map(answers.flat());
}
