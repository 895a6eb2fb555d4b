import path from 'node:path';
import { reachable, reversed, type Edges } from '../../base/graph.js';
import { plural } from '../../base/text.js';
import { conditionVariables } from '../../ros/distros.js';
import { findPackages } from '../../ros/find-packages.js';
import { packageGraph, packageOrder } from '../../ros/order.js';
import { requirePrograms, type Build, type Command } from '../build/index.js';
import { buildErrorsIn, type PathTranslation } from './build-log.js';
import { buildStep, testStep } from './commands.js';
import type { CiPlan } from './plan.js';
import type { BuildError, PackageResult } from './results.js';
import { testsIn } from './test-reports.js';

/** Where the output of the build tool goes. */
export interface CiLog {
  /** One step of the run. A CI service may fold its lines away. */
  group<Result>(title: string, work: () => Promise<Result>): Promise<Result>;
  line(text: string): void;
}

export interface Tested {
  results: PackageResult[];
  /** The errors of the packages that were built only as dependencies. */
  dependencyErrors: BuildError[];
}

interface StepOutcome {
  succeeded: boolean;
  errors: BuildError[];
}

/**
 * Builds up to the selected packages, and runs their tests.
 * Each selected package is a step of its own, so that a failure has one owner.
 */
export class Tester {
  private readonly graph: Edges;
  /** The packages of the workspace, each after its dependencies. */
  private readonly order: string[];
  private readonly selected: ReadonlySet<string>;
  /** For each package that has not been built: the package whose build failed, if known. */
  private readonly unbuilt = new Map<string, string | undefined>();
  private readonly tested: Tested = { results: [], dependencyErrors: [] };

  constructor(
    private readonly build: Build,
    private readonly plan: CiPlan,
    private readonly paths: PathTranslation,
    private readonly log: CiLog,
  ) {
    const { rosDistro, rosVersion } = plan.model;
    const variables = conditionVariables(build.host.variables, rosDistro, rosVersion);
    const packages = findPackages(build.places.sources);
    this.graph = packageGraph(packages, variables);
    this.order = packageOrder(packages, variables).order;
    this.selected = new Set(plan.selection.packages);
  }

  async run(): Promise<Tested> {
    requirePrograms(this.build);
    const upToSelected = reachable(this.graph, this.selected);
    const needed = this.order.filter((name) => upToSelected.has(name));
    const aboveSelected = reachable(reversed(this.graph), this.selected);
    await this.buildDependencies(needed.filter((name) => !aboveSelected.has(name)));

    const built: string[] = [];
    for (const name of needed.filter((one) => aboveSelected.has(one))) {
      if (await this.buildPackage(name)) built.push(name);
    }
    for (const name of built.filter((one) => this.selected.has(one))) await this.test(name);
    this.tested.results.sort((one, other) => one.name.localeCompare(other.name));
    return this.tested;
  }

  private async buildDependencies(names: string[]): Promise<void> {
    if (names.length === 0) return;
    const title = `Building ${plural(names.length, 'dependency', 'dependencies')}`;
    const { succeeded, errors } = await this.step(title, buildStep(this.build, names, false));
    if (succeeded) return;
    this.tested.dependencyErrors.push(...errors);
    for (const name of names) this.unbuilt.set(name, undefined);
  }

  private async buildPackage(name: string): Promise<boolean> {
    const isSelected = this.selected.has(name);
    const lacking = [...(this.graph.get(name) ?? [])].find((other) => this.unbuilt.has(other));
    if (lacking !== undefined) {
      const blockedBy = this.unbuilt.get(lacking);
      this.unbuilt.set(name, blockedBy);
      if (isSelected) this.record({ name, result: 'not built', blockedBy });
      return false;
    }
    const commands = buildStep(this.build, [name], isSelected);
    const { succeeded, errors } = await this.step(`Building ${name}`, commands, name);
    if (succeeded) return true;
    this.unbuilt.set(name, name);
    if (isSelected) this.record({ name, result: 'build failed', buildErrors: errors });
    else this.tested.dependencyErrors.push(...errors);
    return false;
  }

  /** catkin compiles a package's test programs only now, so this step can have build errors too. */
  private async test(name: string): Promise<void> {
    const { succeeded, errors } = await this.step(
      `Testing ${name}`,
      testStep(this.build, name),
      name,
    );
    const tests = testsIn(path.join(this.build.places.build, name)).map((test) => ({
      ...test,
      detail: this.paths.translate(test.detail),
    }));
    const hasPassed = succeeded && tests.every(({ verdict }) => verdict !== 'failed');
    if (hasPassed) this.record({ name, result: 'passed', tests });
    else this.record({ name, result: 'tests failed', tests, buildErrors: errors });
  }

  private record(result: Pick<PackageResult, 'name' | 'result'> & Partial<PackageResult>): void {
    this.tested.results.push({ tests: [], buildErrors: [], ...result });
  }

  private step(title: string, commands: readonly Command[], name?: string): Promise<StepOutcome> {
    const { host, environment } = this.build;
    const lines: string[] = [];
    const onLine = (line: string): void => {
      const translated = this.paths.translate(line);
      lines.push(translated);
      this.log.line(translated);
    };
    return this.log.group(title, async () => {
      for (const command of commands) {
        const { status } = await host.attempt(command, { cwd: environment.workspaceDir, onLine });
        if (status !== 0) return { succeeded: false, errors: this.errorsIn(lines, name) };
      }
      return { succeeded: true, errors: [] };
    });
  }

  /** CMake's relative paths mean something only for a package of the checkout. */
  private errorsIn(lines: readonly string[], name?: string): BuildError[] {
    const folder = name === undefined ? undefined : this.plan.own.folders.get(name);
    return buildErrorsIn(lines, this.paths.root, folder ?? this.build.places.sources);
  }
}
