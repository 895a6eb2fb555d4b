// Reads what a CI job is about from the variables of its service.
import { readText } from '../../host/files.js';
import { unlessFailing } from '../../host/memo.js';
import type { Variables } from '../../host/process.js';
import { githubEvent, type GithubEvent } from '../../schema/ci-job.js';
import { parseJson } from '../../schema/json.js';

export interface Job {
  service: 'GitHub Actions' | 'GitLab CI' | 'Azure Pipelines';
  /** Names for what the change is compared with, the best first. Empty if all is to be tested. */
  bases: string[];
  /** The branches to try in the other repositories, the best first. */
  branches: string[];
}

/** What every service says, in its own variables. */
interface Trigger {
  /** The branch or tag that is tested. For a pull request, the branch that it comes from. */
  ref?: string;
  /** For a pull request: the branch that it goes into. */
  targetBranch?: string;
  /** The commit that the service compares with, where it says so. */
  baseCommit?: string;
  defaultBranch?: string;
  /** False for a scheduled run and for a tag, which test everything. */
  isChange: boolean;
}

/**
 * Trying a default branch would move every repository that a recipe pins to a release.
 * A fork's own default branch usually has one of these names too.
 */
const USUAL_DEFAULT_BRANCHES = ['main', 'master'];

function eventOf({ GITHUB_EVENT_PATH: file }: Variables): GithubEvent {
  const read = (): GithubEvent =>
    parseJson(readText(file ?? '') ?? '', githubEvent, "GitHub's event", 'file');
  return (file ? unlessFailing(read) : undefined) ?? {};
}

function githubTrigger(variables: Variables): Trigger {
  const event = eventOf(variables);
  return {
    ref: variables.GITHUB_HEAD_REF || variables.GITHUB_REF_NAME,
    targetBranch: variables.GITHUB_BASE_REF,
    baseCommit: event.pull_request?.base?.sha ?? event.merge_group?.base_sha,
    defaultBranch: event.repository?.default_branch,
    isChange: variables.GITHUB_EVENT_NAME !== 'schedule' && variables.GITHUB_REF_TYPE !== 'tag',
  };
}

function gitlabTrigger(variables: Variables): Trigger {
  const { CI_MERGE_REQUEST_SOURCE_BRANCH_NAME, CI_COMMIT_REF_NAME, CI_COMMIT_BRANCH } = variables;
  return {
    ref: CI_MERGE_REQUEST_SOURCE_BRANCH_NAME || CI_COMMIT_REF_NAME || CI_COMMIT_BRANCH,
    targetBranch: variables.CI_MERGE_REQUEST_TARGET_BRANCH_NAME,
    baseCommit: variables.CI_MERGE_REQUEST_DIFF_BASE_SHA,
    defaultBranch: variables.CI_DEFAULT_BRANCH,
    isChange: variables.CI_PIPELINE_SOURCE !== 'schedule' && !variables.CI_COMMIT_TAG,
  };
}

/** Azure does not name the default branch, so only its pull requests have a base. */
function azureTrigger(variables: Variables): Trigger {
  const short = (ref?: string): string | undefined => ref?.replace(/^refs\/(heads|tags)\//, '');
  return {
    ref: short(variables.SYSTEM_PULLREQUEST_SOURCEBRANCH || variables.BUILD_SOURCEBRANCH),
    targetBranch: short(variables.SYSTEM_PULLREQUEST_TARGETBRANCH),
    isChange: true,
  };
}

function distinct(names: readonly (string | undefined)[]): string[] {
  return [...new Set(names.filter((name): name is string => Boolean(name)))];
}

/** A pull request is compared with its target, and a push to a branch with the default branch. */
function basesOf({ ref, targetBranch, baseCommit, defaultBranch, isChange }: Trigger): string[] {
  if (targetBranch || baseCommit) return distinct([baseCommit, targetBranch]);
  return isChange && ref !== defaultBranch ? distinct([defaultBranch]) : [];
}

function jobFrom(service: Job['service'], trigger: Trigger): Job {
  const defaults = [trigger.defaultBranch, ...USUAL_DEFAULT_BRANCHES];
  const branches = distinct([trigger.ref, trigger.targetBranch]).filter(
    (name) => !defaults.includes(name) && !name.startsWith('refs/'),
  );
  return { service, bases: basesOf(trigger), branches };
}

/** Undefined on a developer's machine. */
export function jobOf(variables: Variables): Job | undefined {
  if (variables.GITHUB_ACTIONS) return jobFrom('GitHub Actions', githubTrigger(variables));
  if (variables.GITLAB_CI) return jobFrom('GitLab CI', gitlabTrigger(variables));
  if (variables.TF_BUILD) return jobFrom('Azure Pipelines', azureTrigger(variables));
  return undefined;
}
