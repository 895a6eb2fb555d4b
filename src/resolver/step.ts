import type { Origin, TueError } from '../base/error.js';
import type { VersionBound } from '../base/version-bound.js';
import type { KeySource } from '../schema/entries.js';
import type { PackageKindName } from '../schema/package-syntax.js';
import type { SourceSpec } from '../vcs/source.js';

export interface Repository extends SourceSpec {
  url: string;
  path: string;
  version?: string;
  /** For a ROS package: its folder, empty for the whole repository. */
  subDir?: string;
  /** Whether a clone that is at the commit of a lock stays on any branch. */
  keepsBranch?: boolean;
}

/** A step for an installer, apart from its place in a run. */
export type Installation = {
  /** A package, or the path of what the step makes. */
  name: string;
  /** Whether the step runs at its place. Otherwise it is deferred to the end of the run. */
  now: boolean;
  /** For a package: the versions that a `package.xml` accepts. */
  bound?: VersionBound;
} & (
  | { kind: PackageKindName }
  | { kind: 'apt-key-source'; source: KeySource }
  | { kind: 'checkout'; repository: Repository }
  | { kind: 'link'; destination: string }
  | { kind: 'ros-remove-source'; link: string; eol: string }
);
export type InstallKind = Installation['kind'];

/** A step that visits another target. */
export interface Dependency {
  kind: 'depend';
  name: string;
  now: boolean;
  bound?: VersionBound;
  origin?: Origin;
}

/** Stands for a package's dependencies, which are known once its `package.xml` has been read. */
export interface ManifestStep {
  kind: 'manifest';
  /** The package's folder. */
  dir: string;
  /** The link in the workspace. */
  link: string;
  repository?: Repository;
  origin?: Origin;
  /** Whether its test dependencies count, whatever the run's flags say. */
  withTests?: boolean;
}

type Action =
  | Installation
  | ManifestStep
  | { kind: 'script'; name: string }
  | { kind: 'warning'; message: string }
  | { kind: 'fault'; error: TueError };

/** A step as a recipe asks for it, before the walk has given it a place. */
export type RecipeStep = (Action | Dependency) & {
  origin?: Origin;
  /** Set on what a `ros` entry brings: `target-now` leaves those steps deferred. */
  neverNow?: boolean;
};

/** A target, and the way by which the run came to it. */
export interface Visit {
  target: string;
  parent?: Visit;
}

/** One thing to do, at its place in a run. */
export type Step = Action & { visit: Visit; origin?: Origin };
export type InstallStep = Extract<Step, { now: boolean }>;
export type StepOf<Kind extends Step['kind']> = Step & { kind: Kind };

export function isInstallStep<Any extends Step | RecipeStep>(
  step: Any,
): step is Any & Installation {
  return 'now' in step && step.kind !== 'depend';
}

/** Equal for steps that do the same. */
export function keyOf({ kind, name }: { kind: string; name: string }): string {
  return `${kind} ${name}`;
}

/** The targets that lead to a visit, the requested target first. */
export function chainOf(visit: Visit): string[] {
  const chain: string[] = [];
  for (let link: Visit | undefined = visit; link; link = link.parent) chain.push(link.target);
  return chain.reverse();
}

/** The error, with the recipe line and the chain of targets that asked for the step. */
export function blame(step: Step, error: TueError): TueError {
  return error.at(step.origin, chainOf(step.visit));
}
