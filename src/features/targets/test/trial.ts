// Tries one target in one throwaway root: install, load the setup, and install again.
import path from 'node:path';
import { TueError } from '../../../base/error.js';
import { lines, plural } from '../../../base/text.js';
import { activated } from '../../../environment/activation.js';
import { isFile, listDirectory, lstat, readText } from '../../../host/files.js';
import { packageFile } from '../../../host/paths.js';
import { lastWords, type Outcome, type Variables } from '../../../host/process.js';
import { toolInRoot } from '../../../host/root/enter.js';
import type { Catalog } from '../../../resolver/catalog.js';
import { parseJson } from '../../../schema/json.js';
import { runReport, type RunReport } from '../../../schema/run-report.js';
import { FileWatch } from './file-changes.js';
import { errorForMissing, missingPrograms, type MissingProgram } from './missing-programs.js';
import type { Trial } from './plan.js';
import { setupFaults } from './setup-faults.js';
import type { Throwaway } from './throwaway.js';

export type Stage = 'root' | 'install' | 'setup' | 'second-install';

export interface Verdict {
  result: 'passed' | 'failed' | 'empty' | 'untestable';
  /** Where a trial failed. */
  stage?: Stage;
  reason?: string;
  errors: TueError[];
}

/** They manage the machine's services, kernel or devices. */
const MACHINE_PROGRAMS = ['snap', 'systemctl', 'service', 'modprobe', 'insmod', 'udevadm'];
/** How an install reports a snap, a service, a kernel module or a udev rule. */
const NOT_IN_ROOT = /(cannot be installed|do not work) in an isolated environment/;
const MOST_CHANGES_SHOWN = 20;

export function failedAt(stage: Stage, errors: TueError[]): Verdict {
  return { result: 'failed', stage, reason: errors[0]?.message, errors };
}

function changeError(changes: readonly string[]): TueError {
  const hidden = changes.length - MOST_CHANGES_SHOWN;
  const more = hidden > 0 ? [`and ${hidden} more`] : [];
  const first =
    changes.length === 1 ? changes.join('') : `made ${plural(changes.length, 'change')}`;
  return new TueError('script', `the second install ${first}`, {
    output:
      changes.length > 1
        ? [...changes.slice(0, MOST_CHANGES_SHOWN), ...more].join('\n')
        : undefined,
    hint: 'Scripts run at every install and update. Let a script check whether its work is done already.',
  });
}

export class TrialRun {
  /** The first thing that the target needs and a root cannot do. */
  private obstacle?: string;

  constructor(
    private readonly trial: Trial,
    private readonly box: Throwaway,
    private readonly catalog: Catalog,
    private readonly log: (text: string) => void,
  ) {}

  /** The root must be newly unpacked. */
  async judge(): Promise<Verdict> {
    const watch = new FileWatch(this.box);
    await this.box.furnish();
    await this.createEnvironment();
    const first = await this.install('install');
    if (first.verdict) return first.verdict;

    const faults = await this.loadSetup();
    if (faults.length > 0) return failedAt('setup', faults);

    const { result: second, changes: files } = await watch.changesBy(() =>
      this.install('second-install'),
    );
    if (second.verdict) return second.verdict;
    const reported = second.changes.map(({ verb, name }) => `${verb} ${name}`);
    const changes =
      reported.length > 0 ? reported : files.map(({ verb, file }) => `${verb} ${file}`);
    if (changes.length === 0) return this.withoutFault();
    this.log(changes.join('\n'));
    return failedAt('second-install', [
      changeError(changes.map((text) => this.box.withOriginalPaths(text))),
    ]);
  }

  /** The install's own logs have what apt, pip and git have said. */
  copyLogs(): void {
    const dir = this.box.outside(path.join(this.box.home, '.cache/tue/logs'));
    for (const file of listDirectory(dir).map((name) => path.join(dir, name))) {
      if (lstat(file)?.isFile()) this.log(`\n== In full: ${readText(file) ?? ''}`);
    }
  }

  private step(
    title: string,
    command: readonly string[],
    variables: Variables = {},
  ): Promise<Outcome> {
    this.log(`\n== ${title}`);
    const settings = { TUE_ENV_ROS_VERSION: this.trial.rosVersion, ...variables };
    return this.box.attempt(command, settings, this.log);
  }

  private async createEnvironment(): Promise<void> {
    const { name, dir } = this.box.environment;
    const { os, rosDistro } = this.trial;
    const hasPython = lstat(this.box.outside('/usr/bin/python3')) !== undefined;
    const flags = [
      '--isolated',
      `--os=${os}`,
      `--ros-distro=${rosDistro}`,
      `--create-virtualenv=${hasPython}`,
    ];
    const outcome = await this.step(
      'Create an environment',
      toolInRoot(['env', 'init', name, dir, ...flags]),
    );
    if (outcome.status === 0) return;
    throw new TueError('environment', 'no environment can be created in the root', {
      output: lastWords(outcome),
    });
  }

  private async loadSetup(): Promise<TueError[]> {
    const { name, dir } = this.box.environment;
    const command = ['/bin/bash', '--norc', packageFile('shell/try-setup.bash'), name, dir];
    const { stderr } = await this.step('Load the setup files', command);
    return setupFaults(this.box.withOriginalPaths(stderr));
  }

  /** There is no verdict yet after an install that went well. */
  private async install(
    stage: Stage,
  ): Promise<{ verdict?: Verdict; changes: RunReport['changes'] }> {
    const { box } = this;
    const notesFile = path.join(box.home, `.cache/tue/missing-${stage}`);
    const install = toolInRoot(['get', 'install', '--json', '--', this.trial.target]);
    const outcome = await this.step(
      stage === 'install' ? 'Install' : 'Install again',
      activated(box.environment, install),
      {
        BASH_ENV: packageFile('shell/note-missing.bash'),
        _TUE_MISSING: notesFile,
      },
    );
    const report = this.reportOf(outcome);
    const notes = isFile(box.outside(notesFile)) ? (readText(box.outside(notesFile)) ?? '') : '';
    const names =
      Object.keys(report.targets).length > 0 ? Object.keys(report.targets) : this.catalog.names();
    const dirs = names.map((name) => this.catalog.dirOf(name));
    const missing = await this.withoutProbes(
      missingPrograms(box.withOriginalPaths(notes), outcome.stderr, dirs),
    );
    return { verdict: this.verdictOn(stage, report, missing), changes: report.changes };
  }

  private reportOf(outcome: Outcome): RunReport {
    const report = outcome.stdout.startsWith('{')
      ? parseJson(outcome.stdout, runReport, 'the report of the install', 'command')
      : runReport.parse({ errors: [] });
    if (outcome.status === 0 || report.errors.length > 0) return report;
    const message = `the install ended with status ${outcome.status}`;
    return { ...report, errors: [{ code: 'command', message, output: lastWords(outcome) }] };
  }

  /** A script may try a program to see whether it has to install that program. */
  private async withoutProbes(missing: readonly MissingProgram[]): Promise<MissingProgram[]> {
    const tested = missing.filter(({ isTested }) => isTested).map(({ program }) => program);
    if (tested.length === 0) return [...missing];
    const search = [
      '/bin/bash',
      '-c',
      'for name; do type -P -- "$name" > /dev/null && echo "$name"; done',
      'bash',
    ];
    const { stdout } = await this.box.attempt(
      activated(this.box.environment, [...search, ...tested]),
      {},
    );
    return missing.filter(({ program, isTested }) => !isTested || !lines(stdout).includes(program));
  }

  private verdictOn(
    stage: Stage,
    report: RunReport,
    missing: readonly MissingProgram[],
  ): Verdict | undefined {
    const forMachine = missing.find(({ program }) => MACHINE_PROGRAMS.includes(program));
    const forgotten = missing.filter(({ program }) => !MACHINE_PROGRAMS.includes(program));
    const refusal = [...report.errors, ...report.notes].find(({ message }) =>
      NOT_IN_ROOT.test(message),
    );
    this.obstacle ??= refusal?.message;
    if (forMachine) {
      this.obstacle ??= `its script uses ${forMachine.program}, which cannot work in a root`;
    }

    const isOwnFault = ({ code, message }: RunReport['errors'][number]): boolean =>
      !NOT_IN_ROOT.test(message) && !(forMachine && code === 'script');
    const errors = [
      ...forgotten.map(errorForMissing),
      ...report.errors.filter(isOwnFault).map((error) => this.errorOf(error)),
    ];
    if (errors.length > 0) return failedAt(stage, errors);
    return report.errors.length > 0 ? this.withoutFault() : undefined;
  }

  private withoutFault(): Verdict {
    const result = this.obstacle === undefined ? 'passed' : 'untestable';
    return { result, reason: this.obstacle, errors: [] };
  }

  private errorOf({
    code,
    message,
    file,
    line,
    column,
    chain,
    hint,
    output,
  }: RunReport['errors'][number]): TueError {
    const original = (text: string): string => this.box.withOriginalPaths(text);
    const origin = file === undefined ? undefined : { file: original(file), line, column };
    return new TueError(code, original(message), {
      origin,
      chain,
      hint,
      output: output && original(output),
    });
  }
}
