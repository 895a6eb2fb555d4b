import { Args, Flags } from '@oclif/core';
import { TueCommand } from '../cli/command.js';
import { failuresOf } from '../cli/failure.js';
import { dryRunFlag, jsonFlag, offlineFlag, runFlags, wordsOf } from '../cli/flags.js';
import { runCi, type CiOptions, type CiResult } from '../features/ci/ci.js';
import { annotationsFor, failureSummary, summaryFor } from '../features/ci/github.js';
import { writeJunit } from '../features/ci/junit.js';
import { planCi, type CiPlan } from '../features/ci/plan.js';
import { jobRootFor, withJobRoot } from '../features/ci/root.js';
import { wantedLayers } from '../features/project/index.js';
import { append } from '../host/files.js';
import { resolveUserPath } from '../host/paths.js';
import { workflowCommand } from '../base/github-commands.js';
import { ciLog, resultLines, selectionLines } from '../ui/ci-output.js';

function isOnGithub({ job }: CiPlan): boolean {
  return job?.service === 'GitHub Actions';
}

function selectionJson({ selection, own, tryBranches }: CiPlan): object {
  const { packages, reason } = selection;
  const folders = packages.map((name) => [name, own.folders.get(name) || '.'] as const);
  return { packages, folders: Object.fromEntries(folders), reason, tryBranches };
}

export default class Ci extends TueCommand {
  static override summary = 'Install, build and test the ROS packages of this checkout';
  static override description =
    'It tests the files as they stand, in a workspace of its own, and never changes the checkout. ' +
    'In a job of GitHub Actions, GitLab CI or Azure Pipelines, the base and the branch to try are those of the job.';
  static override examples = [
    'tue ci',
    'tue ci --base origin/main',
    'tue ci arm_driver --junit reports',
  ];
  static override strict = false;
  static override worksInFolder = true;
  static override args = {
    package: Args.string({ description: 'Test only these; otherwise all, or what --base selects' }),
  };
  static override flags = {
    base: Flags.string({
      summary:
        'Test the packages that changed since the merge base with this, and their dependants',
      helpValue: 'REF',
    }),
    all: Flags.boolean({
      summary: "Test every package, whatever the job's variables say",
      exclusive: ['base'],
    }),
    'try-branch': Flags.string({
      summary:
        'Take this branch of the targets and of other repositories; the last given is tried first',
      helpValue: 'BRANCH',
      multiple: true,
      multipleNonGreedy: true,
    }),
    junit: Flags.string({
      summary: 'Write a JUnit report for each package here',
      helpValue: 'DIR',
    }),
    env: Flags.string({
      char: 'e',
      summary:
        'Take the targets and settings of this environment; otherwise TUE_ENV, or the default',
      helpValue: 'NAME',
    }),
    'targets-url': Flags.string({
      summary: "The targets repository; otherwise the environment's, or the built-in targets",
      helpValue: 'URL',
      aliases: ['targets-repo'],
    }),
    'ros-distro': Flags.string({
      summary: "The distro; otherwise the environment's, or the usual one for this OS",
      helpValue: 'NAME',
    }),
    mirror: Flags.string({
      summary: 'For an isolated project that is not synced: the archive of the root for this run',
      helpValue: 'URL',
    }),
    jobs: Flags.integer({
      char: 'j',
      summary: 'How many compilers at a time; otherwise as cores and memory allow',
      min: 1,
      helpValue: 'N',
    }),
    'allow-breaking': runFlags['allow-breaking'],
    ...dryRunFlag,
    ...jsonFlag,
    ...offlineFlag,
  };

  /** With --json, stdout holds only the JSON. */
  private output: NodeJS.WriteStream = process.stdout;

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Ci);
    if (flags.json) this.output = process.stderr;
    this.begin({ changing: !flags['dry-run'], offline: flags.offline });
    // A pipeline passes its empty values on. They mean the same as no flag.
    const junitDir = flags.junit ? resolveUserPath(flags.junit) : undefined;
    const request = {
      dir: process.cwd(),
      names: wordsOf(raw).filter(Boolean),
      base: flags.base,
      all: flags.all,
      tryBranches: (flags['try-branch'] ?? []).filter(Boolean).toReversed(),
      env: flags.env || undefined,
      targetsUrl: flags['targets-url'] || undefined,
      rosDistro: flags['ros-distro'],
      junitDir,
    };
    const root = jobRootFor(request.env, flags.mirror || undefined);
    const plan = await planCi({ ...request, rootOs: root?.release.os }, this.reporter);
    if (flags['dry-run']) return this.render(selectionJson(plan), () => selectionLines(plan));
    if (root && plan.selection.packages.length > 0) {
      const layers = plan.model.project ? wantedLayers(plan.model.project) : [];
      const locations = [plan.checkout.root, ...layers.map(({ location }) => location)];
      const inside = (): Promise<number> => this.runAgainInside(root.environment, locations);
      process.exitCode = await withJobRoot(root, this.reporter, inside);
      return;
    }

    for (const line of selectionLines(plan)) this.write(line);
    if (plan.selection.packages.length === 0) {
      this.addToJobSummary(plan, summaryFor({ results: [], dependencyErrors: [] }, plan));
      return this.render({ ...selectionJson(plan), results: [] }, () => []);
    }
    const result = await this.test(plan, {
      jobs: flags.jobs,
      allowBreaking: flags['allow-breaking'],
    });
    if (junitDir !== undefined) writeJunit(junitDir, result.results);
    await this.conclude(plan, result);
  }

  private write(line: string): void {
    this.reporter.log(line);
    this.output.write(`${line}\n`);
  }

  private addToJobSummary(plan: CiPlan, markdown: string): void {
    const file = process.env.GITHUB_STEP_SUMMARY;
    if (isOnGithub(plan) && file) append(file, markdown);
  }

  private async test(plan: CiPlan, options: CiOptions): Promise<CiResult> {
    const log = ciLog((line) => this.write(line), isOnGithub(plan));
    try {
      return await runCi(plan, options, this.reporter, log);
    } catch (error) {
      const messages = failuresOf(error).map(({ message }) => message);
      this.addToJobSummary(plan, failureSummary(messages));
      const annotation = workflowCommand('error', { title: 'tue ci' }, messages.join('\n'));
      if (isOnGithub(plan)) this.write(annotation);
      throw error;
    }
  }

  private async conclude(plan: CiPlan, result: CiResult): Promise<void> {
    const { results, workspaceDir, caches } = result;
    if (isOnGithub(plan)) {
      for (const annotation of annotationsFor(result, plan)) this.write(annotation);
    }
    this.addToJobSummary(plan, summaryFor(result, plan));
    this.reporter.info(`the build and its logs are in ${workspaceDir}`);
    this.reporter.info(`worth caching between jobs: ${caches.join(', ')}`);
    // The notes come before the table, so that the table ends the output.
    await this.reporter.close();
    this.render({ ...selectionJson(plan), results, workspaceDir, caches }, () =>
      resultLines(result),
    );
    if (results.some((one) => one.result !== 'passed')) process.exitCode = 1;
  }
}
