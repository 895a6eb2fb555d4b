import { Args, Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, jsonFlag } from '../../cli/flags.js';
import { ReportCommand } from '../../cli/report-command.js';
import { refuseInsideRoot } from '../../environment/isolation/system.js';
import { holdsTargets, subjectOf } from '../../features/targets/lint/subject.js';
import { planTests, type Trial } from '../../features/targets/test/plan.js';
import { runTests, sharedPath, type TestResults } from '../../features/targets/test/run-tests.js';
import { Host } from '../../host/process.js';
import { OS_CODENAMES } from '../../ros/distros.js';
import { errorJson, formatError } from '../../ui/errors.js';
import { paint, printable } from '../../ui/style.js';
import { table } from '../../ui/table.js';

const COLOURS = { passed: 'green', failed: 'red', empty: 'yellow', untestable: 'yellow' } as const;
const HEADINGS = ['TARGET', 'OS', 'RESULT'];

/** In `--os noble jammy arm`, the codenames belong to the flag, and `arm` is a target. */
function splitWords(
  raw: readonly { type: string; input: string; flag?: string }[],
): Record<'patterns' | 'systems', string[]> {
  const patterns: string[] = [];
  const systems: string[] = [];
  let followsOs = false;
  for (const { type, input, flag } of raw) {
    followsOs = type === 'arg' ? followsOs && OS_CODENAMES.includes(input) : flag === 'os';
    if (followsOs) systems.push(...input.split(','));
    else if (type === 'arg') patterns.push(input);
  }
  return { patterns, systems };
}

function resultLines({ results, logs }: TestResults): string[] {
  const rows = results.map(({ target, os, result, reason = '' }) => [
    printable(target),
    os,
    paint(COLOURS[result], result),
    printable(reason.split('\n')[0] ?? ''),
  ]);
  const counts = [...groupBy(results, ({ result }) => result)].map(
    ([result, same]) => `${same.length} ${result}`,
  );
  const where = logs === undefined ? '' : ` The logs are in ${logs}`;
  return [...table([HEADINGS, ...rows]), `${counts.join(', ')}.${where}`];
}

export default class Test extends TueCommand {
  static override summary =
    'Install each target on a bare system, load its setup, and install it again';
  static override description =
    'Each target gets a throwaway root and home. The status is 1 if a target fails.';
  static override examples = [
    'tue targets test arm-driver --os jammy noble',
    'tue targets test --base origin/main',
  ];
  static override strict = false;
  static override words = ['@targets'];
  static override args = {
    target: Args.string({
      description: 'Names or patterns; otherwise all targets of the repository',
    }),
  };
  static override flags = {
    ...jsonFlag,
    ...dryRunFlag,
    dir: Flags.string({ summary: ReportCommand.args.dir.description, helpValue: 'DIR' }),
    env: ReportCommand.flags.env,
    over: ReportCommand.flags.over,
    base: Flags.string({
      summary: 'Test only the targets that the changes since this commit affect',
      helpValue: 'REF',
    }),
    os: Flags.string({
      summary: "The releases to test on; otherwise the ROS distro's, or this machine's",
      helpValue: 'CODENAME',
      multiple: true,
      multipleNonGreedy: true,
    }),
    'ros-distro': Flags.string({
      summary: 'The ROS distro; otherwise the usual one for each release',
      helpValue: 'NAME',
    }),
    'ros-version': Flags.string({
      summary: "The ROS version; otherwise the distro's",
      options: ['1', '2'],
    }),
    mirror: Flags.string({
      summary: "The archive of the roots; otherwise this machine's mirror, or the official one",
      helpValue: 'URL',
    }),
    share: Flags.string({
      summary: 'Let recipes read this file or folder of the machine',
      helpValue: 'PATH',
      multiple: true,
      multipleNonGreedy: true,
    }),
    logs: Flags.string({
      summary: 'The folder for the logs; otherwise a new one in the cache',
      helpValue: 'DIR',
    }),
    jobs: Flags.integer({
      char: 'j',
      summary: 'How many roots to use at a time',
      default: 1,
      min: 1,
      helpValue: 'N',
    }),
  };

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Test);
    const { base, mirror, jobs, logs } = flags;
    refuseInsideRoot('testing targets');
    const subject = subjectOf(flags.dir, flags.over ?? [], flags.env);
    if (!holdsTargets(subject.dir)) throw new TueError('file', `${subject.dir} holds no targets`);
    const shared = (flags.share ?? []).map(sharedPath);
    this.begin({ changing: !flags['dry-run'] });
    const host = new Host(this.reporter);
    const ros = { rosDistro: flags['ros-distro'], rosVersion: flags['ros-version'] };
    const plan = await planTests({ ...subject, ...splitWords(raw), ...ros, base, mirror }, host);
    if (plan.trials.length === 0) {
      const why =
        base === undefined ? 'There is no target' : `The changes since ${base} affect no target`;
      return this.render({ results: [] }, () => [`${why}, so there is nothing to test.`]);
    }
    if (flags['dry-run']) return this.showPlan(plan.trials);
    await this.showResults(await runTests(plan, { jobs, logs, shared }, host));
  }

  private showPlan(trials: readonly Trial[]): void {
    const results = trials.map(({ target, os, rosDistro, skip }) => ({
      target,
      os,
      rosDistro,
      ...(skip ?? { result: 'planned', reason: undefined }),
    }));
    const rows = results.map(({ target, os, result, reason = '' }) => [
      printable(target),
      os,
      result,
      reason,
    ]);
    this.render({ results }, () => table([HEADINGS, ...rows]));
  }

  private async showResults(outcome: TestResults): Promise<void> {
    const failed = outcome.results.filter(({ result }) => result === 'failed');
    for (const { target, os, errors } of failed) {
      this.reporter.say(`\n${target} on ${os}:`);
      await this.reporter.close();
      process.stderr.write(errors.map((error) => `${formatError(error)}\n`).join(''));
    }
    const results = outcome.results.map((one) => ({ ...one, errors: one.errors.map(errorJson) }));
    this.render({ ...outcome, results }, () => resultLines(outcome));
    if (failed.length > 0) process.exitCode = 1;
  }
}
