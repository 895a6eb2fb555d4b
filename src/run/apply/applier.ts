import { failureOrRethrow, TueError, TueErrors } from '../../base/error.js';
import { append, reachable, reversed } from '../../base/graph.js';
import type { Rejection } from '../../installers/installer.js';
import type { RunContext } from '../../installers/run-context.js';
import { Batches, type Batch } from '../../resolver/batches.js';
import type { Plan, Stage } from '../../resolver/plan.js';
import type { Resolver } from '../../resolver/resolver.js';
import {
  blame,
  isInstallStep,
  type InstallStep,
  type RecipeStep,
  type Step,
  type StepOf,
  type Visit,
} from '../../resolver/step.js';
import { Walk } from '../../resolver/walk.js';
import { reportWarning } from '../plan/preflight.js';
import { runScript } from '../scripts/bridge.js';
import type { ScriptHost } from '../scripts/script-host.js';
import { runBatch } from './batch.js';
import type { LockedPackages } from './locked-packages.js';

interface Failure {
  step: Step;
  error: TueError;
}

const TITLE = 'Applying the plan';

/** Equal for failures that are reported once: a package that several targets ask for fails once. */
function reportKeyOf({ step, error }: Failure): string {
  const detail = isInstallStep(step) ? error.context.output : step.visit.target;
  return JSON.stringify([error.message, detail]);
}

/**
 * Applies a plan. It walks the graph again, so that scripts can add steps as they run.
 * In this class, `caller` is the visit of the script whose call is being served.
 */
export class Applier implements ScriptHost {
  readonly failures: TueError[] = [];
  /** What each target has asked for. */
  readonly stepsByTarget = new Map<string, InstallStep[]>();
  readonly packageDirs = new Map<string, string>();
  private readonly walk: Walk;
  private readonly batches: Batches;
  private readonly steps: Step[] = [];
  private readonly stages: Stage[] = [];
  private readonly failedTargets = new Set<string>();
  private readonly reported = new Set<string>();
  private showProgress?: () => void;

  constructor(
    readonly resolver: Resolver,
    readonly context: RunContext,
    private readonly options: { keepGoing: boolean; locked?: LockedPackages },
  ) {
    this.walk = new Walk(resolver);
    this.batches = new Batches(resolver.kinds);
  }

  /** Without `keepGoing`, throws at the first batch or script that fails. */
  apply(plan: Plan): Promise<void> {
    return this.context.host.reporter.activity(TITLE, async (activity) => {
      let reached = 0;
      this.showProgress = (): void => {
        if (reached === this.walk.edges.size) return;
        reached = this.walk.edges.size;
        activity.update(`${TITLE} (${reached}/${Math.max(reached, plan.edges.size)} targets)`);
      };
      await this.follow(this.walk.fromRoots(plan.roots));
      // Every target has been reached, but most of the work may be ahead. Each batch shows its own progress.
      activity.update(TITLE);
      await this.runBatches(this.batches.takeAll());
      await this.options.locked?.installDependencies(this.context);
      // A script or the user may have added a source file that apt refuses beside ours.
      await this.context.apt.ownSources.yieldToRivals();
      if (this.failures.length > 0) activity.fail();
    });
  }

  /** The plan as it turned out, with the steps that the scripts added. */
  outcome(roots: readonly string[]): Plan {
    return { roots, edges: this.walk.edges, steps: this.steps, stages: this.stages };
  }

  /** The targets that failed, and the targets that depend on them. */
  brokenTargets(): Set<string> {
    if (this.failedTargets.size === 0) return new Set();
    return reachable(reversed(this.walk.edges), this.failedTargets);
  }

  async serve(steps: readonly RecipeStep[], caller: Visit): Promise<void> {
    await this.resolver.explore(steps);
    await this.follow(this.walk.fromSteps(steps, caller), caller);
    await this.runBatches(this.batches.takeImmediate(), caller);
    const broken = this.brokenTargets();
    for (const step of steps) {
      if (step.kind === 'depend' && broken.has(step.name)) {
        throw new TueError('script', `the target '${step.name}' failed`);
      }
    }
  }

  private async follow(steps: Iterable<Step>, caller?: Visit): Promise<void> {
    for (const step of steps) {
      this.showProgress?.();
      this.steps.push(step);
      if (!this.failedTargets.has(step.visit.target)) await this.take(step, caller);
    }
  }

  private async take(step: Step, caller?: Visit): Promise<void> {
    switch (step.kind) {
      case 'manifest':
        this.packageDirs.set(step.visit.target, step.link);
        return this.resolver.catchUp(step);
      case 'script':
        return this.takeScript(step, caller);
      case 'warning':
        return reportWarning(step, this.context.host, this.resolver);
      case 'fault':
        return this.fail([{ step, error: step.error }], caller);
      default:
        append(this.stepsByTarget, step.visit.target, step);
        this.context.requirements.addStep(step);
        return this.runBatches(this.batches.add(step), caller);
    }
  }

  private async takeScript(step: StepOf<'script'>, caller?: Visit): Promise<void> {
    const { target } = step.visit;
    await this.runBatches(this.batches.takeImmediate(), caller);
    if (this.brokenTargets().has(target)) return;
    this.stages.push({ kind: 'script', steps: [step] });
    this.context.scripts.add(target);
    try {
      await runScript(step, this);
    } catch (error) {
      this.fail([{ step, error: failureOrRethrow(error) }]);
    }
  }

  private async runBatches(batches: readonly Batch[], caller?: Visit): Promise<void> {
    for (const batch of batches) {
      const steps = batch.steps.filter(({ visit }) => !this.failedTargets.has(visit.target));
      this.stages.push({ ...batch, steps });
      if (steps.length === 0) continue;
      const rejections = await this.install({ ...batch, steps });
      const failures = rejections.flatMap(({ name, error }) =>
        steps.filter((step) => step.name === name).map((step) => ({ step, error })),
      );
      this.fail(failures, caller);
    }
  }

  private install(batch: Batch): Promise<Rejection[]> {
    const { locked, keepGoing } = this.options;
    if (locked) return locked.runBatch(batch, this.context, keepGoing);
    return runBatch(batch, this.context, keepGoing);
  }

  /** A failure of a script's own call is thrown back to that script, which may test for it. */
  private fail(failures: readonly Failure[], caller?: Visit): void {
    const others = failures.filter(({ step }) => step.visit !== caller);
    for (const failure of others) {
      this.failedTargets.add(failure.step.visit.target);
      const key = reportKeyOf(failure);
      if (!this.reported.has(key)) this.failures.push(blame(failure.step, failure.error));
      this.reported.add(key);
    }
    if (others.length > 0 && !this.options.keepGoing) throw new TueErrors(this.failures);
    const own = failures.find(({ step }) => step.visit === caller);
    if (own) throw own.error.at(own.step.origin);
  }
}
