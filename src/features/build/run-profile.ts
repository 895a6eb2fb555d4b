import path from 'node:path';
import type { TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import { shellQuote, timestamp } from '../../base/text.js';
import {
  listDirectory,
  makeDirectory,
  remove,
  removeEmptyUpTo,
  writeAtomically,
} from '../../host/files.js';
import type { Variables } from '../../host/process.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import type { RunProfile } from '../../schema/profile.js';
import { requireNeeds } from './build.js';
import { loadRunProfiles } from './profiles.js';
import { reportVariables, runReport, type Say } from './report.js';
import type { Build, Command } from './tool.js';

/** One run of a program, or of the tests, under run profiles. It has a folder of its own, since runs may overlap. */
export class ProfiledRun {
  private readonly profile: RunProfile;
  private readonly dir: string;
  private readonly variables: Variables;
  private readonly ctest: string;

  constructor(
    private readonly build: Pick<Build, 'environment' | 'host' | 'places'>,
    names: readonly string[],
  ) {
    this.profile = loadRunProfiles(build.environment, names);
    this.dir = path.join(build.places.log, 'runs', `${timestamp()}-${process.pid}`);
    this.ctest = path.join(this.dir, '.ctest');
    this.variables = {
      ...reportVariables(build.places, this.dir),
      TUE_STARTED: `${Math.floor(Date.now() / 1000)}`,
    };
  }

  private expand(text: string): string {
    const known = { ...this.build.host.variables, ...this.variables };
    return text.replace(/\$\{(\w+)\}/g, (_, name: string) => known[name] ?? '');
  }

  private get wrapper(): string[] {
    return (this.profile.wrapper ?? []).map((word) => this.expand(word));
  }

  private get settings(): string[] {
    return Object.entries(this.profile.variables ?? {}).map(
      ([name, value]) => `${name}=${this.expand(value)}`,
    );
  }

  prepare(): void {
    requireNeeds(this.build.host, this.profile);
    refuseSudoOnUserFolders([this.build.environment.dir]);
    makeDirectory(this.dir);
  }

  /** `env` would take a program with `=` in its path for a variable, so bash starts it. */
  around(command: Command): Command {
    return [
      'env',
      ...this.settings,
      'bash',
      '--norc',
      '-c',
      'exec -- "$@"',
      'tue',
      ...this.wrapper,
      ...command,
    ];
  }

  /** Gives colcon a ctest that runs under the wrapper, which spares colcon itself a slow wrapper. */
  private async writeCtest(): Promise<void> {
    const { host } = this.build;
    const ctest = [...this.wrapper, host.variables.CTEST_COMMAND ?? 'ctest'];
    writeAtomically(this.ctest, `#!/bin/sh\nexec ${ctest.map(shellQuote).join(' ')} "$@"\n`);
    await host.run(['chmod', '+x', '--', this.ctest]);
  }

  /** The outcome is the commands, with the last of them, which runs the tests, under the profile. */
  planTests(commands: readonly Command[]): Planned<Command[], Promise<void>> {
    const last = commands.at(-1) ?? [];
    const isCatkin = last[0] === 'catkin';
    const needsCtest = !isCatkin && this.wrapper.length > 0;
    const settings = needsCtest ? [...this.settings, `CTEST_COMMAND=${this.ctest}`] : this.settings;
    const profiled = isCatkin ? this.around(last) : ['env', ...settings, ...last];
    return {
      outcome: [...commands.slice(0, -1), profiled],
      apply: async () => {
        this.prepare();
        if (needsCtest) await this.writeCtest();
      },
    };
  }

  /** Runs the reports. A run that leaves no file leaves no folder. */
  async finish(say: Say): Promise<TueError[]> {
    remove(this.ctest);
    const { host } = this.build;
    const failures: TueError[] = [];
    for (const [name, report] of Object.entries(this.profile.reports ?? {})) {
      failures.push(...(await runReport(host, name, report, { variables: this.variables })));
    }
    if (listDirectory(this.dir).length > 0) say(`The report of this run: ${this.dir}`);
    else removeEmptyUpTo(this.dir, path.dirname(this.dir));
    return failures;
  }
}
