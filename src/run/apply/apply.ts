import { failureOrRethrow, TueError, TueErrors } from '../../base/error.js';
import { append, reachable, reversed } from '../../base/graph.js';
import type { RunContext } from '../../installers/run-context.js';
import { Batches, type Batch } from '../../resolver/batches.js';
import type { Plan, Stage } from '../../resolver/plan.js';
import type { Resolver } from '../../resolver/resolver.js';
import {
  blame,
  isInstallStep,
  type RecipeStep,
  type Step,
  type Visit,
  type InstallStep,
} from '../../resolver/step.js';
import { Walk } from '../../resolver/walk.js';
import { runBatch } from './batch.js';
import type { LockedPackages } from './locked-packages.js';
import { reportWarning } from '../plan/preflight.js';
import { runScript } from '../scripts/bridge.js';
import type { ScriptHost } from '../scripts/script-host.js';

/** Applies a plan by walking the graph again, now for real, so that scripts can add to it as they run. */
export class Run implements ScriptHost {
  readonly walk: Walk;
  readonly failures: TueError[] = [];
  /** What each target has asked for. */
  readonly stepsByTarget = new Map<string, InstallStep[]>();
  private readonly steps: Step[] = [];
  private readonly stages: Stage[] = [];
  readonly packageDirs = new Map<string, string>();
  onProgress?: (targets: number) => void;
  private readonly batches: Batches;
  private readonly failed = new Set<string>();
  private readonly reported = new Set<string>();

  constructor(
    readonly resolver: Resolver,
    readonly context: RunContext,
    private readonly options: { keepGoing: boolean; locked?: LockedPackages },
  ) {
    this.walk = new Walk(resolver);
    this.batches = new Batches(resolver.kinds);
  }

  /** Without `keepGoing`, throws at the first batch or script that fails. */
  async apply(roots: readonly string[]): Promise<void> {
    await this.follow(this.walk.fromRoots(roots));
    await this.runAll(this.batches.takeAll());
    await this.options.locked?.installDependencies(this.context);
    // A script, or the user since the last run, may have added a source file that apt refuses beside ours.
    await this.context.apt.ownSources.yieldToRivals();
  }

  /** The plan as it turned out, with what the scripts added. */
  outcome(roots: readonly string[]): Plan {
    return { roots, edges: this.walk.edges, steps: this.steps, stages: this.stages };
  }

  /** The targets that failed, and those that need one of them. */
  broken(): Set<string> {
    return this.failed.size === 0 ? new Set() : reachable(reversed(this.walk.edges), this.failed);
  }

  async serve(steps: readonly RecipeStep[], caller: Visit): Promise<void> {
    await this.resolver.explore(steps);
    await this.follow(this.walk.fromSteps(steps, caller), caller);
    await this.runAll(this.batches.takeImmediate(), caller);
    const broken = this.broken();
    for (const step of steps) {
      if (step.kind === 'depend' && broken.has(step.name))
        throw new TueError('script', `the target '${step.name}' failed`);
    }
  }

  private async follow(steps: Iterable<Step>, caller?: Visit): Promise<void> {
    for (const step of steps) {
      const { target } = step.visit;
      this.onProgress?.(this.walk.edges.size);
      this.steps.push(step);
      if (this.failed.has(target)) continue;
      if (isInstallStep(step)) {
        append(this.stepsByTarget, target, step);
        this.context.requirements.addStep(step);
        await this.runAll(this.batches.add(step), caller);
      } else if (step.kind === 'manifest') {
        this.packageDirs.set(target, step.link);
        await this.resolver.catchUp(step);
      } else if (step.kind === 'script') {
        await this.runAll(this.batches.takeImmediate(), caller);
        if (this.broken().has(target)) continue;
        this.stages.push({ kind: 'script', steps: [step] });
        this.context.scripts.add(target);
        await runScript(step, this).catch((error: unknown) =>
          this.fail([{ step, error: failureOrRethrow(error) }]),
        );
      } else if (step.kind === 'warning') reportWarning(step, this.context.host, this.resolver);
      else this.fail([{ step, error: step.error }], caller);
    }
  }

  private async runAll(batches: readonly Batch[], caller?: Visit): Promise<void> {
    for (const { kind, steps: all } of batches) {
      const steps = all.filter(({ visit }) => !this.failed.has(visit.target));
      this.stages.push({ kind, steps });
      const { locked = { runBatch }, keepGoing } = this.options;
      const rejections =
        steps.length > 0 ? await locked.runBatch({ kind, steps }, this.context, keepGoing) : [];
      this.fail(
        rejections.flatMap(({ name, error }) =>
          steps.filter((step) => step.name === name).map((step) => ({ step, error })),
        ),
        caller,
      );
    }
  }

  /** A failure of a script's own call goes back to the script, which may be testing for it. */
  private fail(failures: readonly { step: Step; error: TueError }[], caller?: Visit): void {
    const others = failures.filter(({ step }) => step.visit !== caller);
    for (const { step, error } of others) {
      this.failed.add(step.visit.target);
      const key = isInstallStep(step)
        ? error.message + (error.context.output ?? '')
        : `${step.visit.target}\0${error.message}`;
      if (!this.reported.has(key)) this.failures.push(blame(step, error));
      this.reported.add(key);
    }
    if (others.length > 0 && !this.options.keepGoing) throw new TueErrors(this.failures);
    const own = failures.find(({ step }) => step.visit === caller);
    if (own) throw own.error.at(own.step.origin);
  }
}
