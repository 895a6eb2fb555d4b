import type { Origin, TueError } from '../base/error.js';
import type { VersionBound } from '../base/version-bound.js';
import type { KeySource } from '../schema/entries.js';
import type { SourceSpec } from '../vcs/source.js';

export type PackageKind = 'system' | 'pip' | 'ppa' | 'snap' | 'gem';

export interface Repository extends SourceSpec {
  url: string;
  path: string;
  version?: string;
  /** For a ROS package: its folder, empty for the whole repository. */
  subDir?: string;
}

/** Work for an installer. `name` says what it is about: a package, or the path of what it makes. */
export type Installation = {
  name: string;
  now: boolean;
  /** For a package: the versions that a `package.xml` accepts. */
  bound?: VersionBound;
} & (
  | { kind: PackageKind }
  | { kind: 'dpkg' }
  | { kind: 'apt-key-source'; source: KeySource }
  | { kind: 'checkout'; repository: Repository }
  | { kind: 'link'; destination: string }
  | { kind: 'ros-remove-source'; link: string; eol: string }
);
export type InstallKind = Installation['kind'];

export interface Dependency {
  kind: 'depend';
  name: string;
  now: boolean;
  bound?: VersionBound;
}

/** The place of a package's dependencies, which are known once its `package.xml` has been read. */
export interface ManifestStep {
  kind: 'manifest';
  /** The package's folder. */
  dir: string;
  /** The link in the workspace. */
  link: string;
  repository?: Repository;
}

type Plain =
  | Installation
  | ManifestStep
  | { kind: 'script'; name: string }
  | { kind: 'warning'; message: string }
  | { kind: 'fault'; error: TueError };

/** What a recipe asks for. `neverNow` marks what a `ros` entry brings, which `target-now` leaves deferred. */
export type RecipeStep = (Plain | Dependency) & { origin?: Origin; neverNow?: boolean };

/** A target, and the way by which the run came to it. */
export interface Visit {
  target: string;
  parent?: Visit;
}

/** An item at its place in a run. */
export type Step = Plain & { visit: Visit; origin?: Origin };
export type InstallStep = Extract<Step, { now: boolean }>;
export type StepOf<Kind extends Step['kind']> = Step & { kind: Kind };

export function isInstallStep(step: Step): step is InstallStep {
  return 'now' in step;
}

/** Equal for steps that do the same. */
export function keyOf({ kind, name }: { kind: string; name: string }): string {
  return `${kind} ${name}`;
}

export function chainOf(visit: Visit): string[] {
  const chain: string[] = [];
  for (let link: Visit | undefined = visit; link; link = link.parent) chain.push(link.target);
  return chain.reverse();
}

/** The error, with the recipe line and the chain of targets that asked for the step. */
export function blame(step: Step, error: TueError): TueError {
  return error.at(step.origin, chainOf(step.visit));
}
