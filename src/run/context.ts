import { TueError } from '../base/error.js';
import { pythonOf, tueDir, type Environment } from '../environment/environment.js';
import { refuseClonesInRoot } from '../environment/isolation/folders.js';
import { isIsolated, requireSystemOf } from '../environment/isolation/system.js';
import { projectOf } from '../environment/project.js';
import { isUnlisted, pinningVariables } from '../environment/registry.js';
import { keepShellFiles } from '../environment/shell/shell-files.js';
import { variablesOf } from '../environment/variables.js';
import { refreshShell } from '../host/calling-shell.js';
import { makeDirectory } from '../host/files.js';
import { withClonesLock, withLock } from '../host/lock.js';
import { refuseSudoOnUserFolders } from '../host/user.js';
import { thisOperatingSystem, type OperatingSystem } from '../host/os.js';
import { Host, type Variables } from '../host/process.js';
import type { Reporter } from '../host/reporter.js';
import { stallTimeout } from '../host/stall.js';
import { vendorOf } from '../installers/apt/bootstrap.js';
import { KINDS } from '../installers/kinds.js';
import { RunContext } from '../installers/run-context.js';
import type { Catalog } from '../resolver/catalog.js';
import type { ResolveContext } from '../resolver/context.js';
import { checkDistroName, defaultDistro, rosVersionOf } from '../ros/distros.js';
import type { DependencyKind } from '../schema/manifest.js';
import type { Platform } from '../schema/recipe.js';

/** The user's flags for reading recipes. Undefined leaves a choice to the environment's settings. */
export interface ResolveOptions {
  os?: string;
  rosDistro?: string;
  rosDeps: boolean;
  testDepend?: boolean;
  docDepend?: boolean;
  /** In each clone, the first of these branches that exists is checked out. */
  tryBranches: readonly string[];
}

function systemToPlanFor(rootOs: string | undefined): OperatingSystem {
  if (rootOs === undefined) return thisOperatingSystem();
  return { codename: rootOs, isUbuntu: vendorOf(rootOs) === 'ubuntu', isOutOfSight: true };
}

/** With `rootOs`, the context is only for planning: for a root of that release, from outside the root. */
export function newRunContext(reporter: Reporter, rootOs?: string): RunContext {
  return new RunContext(new Host(reporter), systemToPlanFor(rootOs));
}

/** A run context whose programs get the variables of an environment. */
export async function runContextIn(
  environment: Environment,
  reporter: Reporter,
  settings?: Variables,
  rootOs?: string,
): Promise<RunContext> {
  const findPython = (): string | undefined => pythonOf(environment);
  const context = new RunContext(new Host(reporter), systemToPlanFor(rootOs), findPython);
  context.host.variables = await variablesOf(environment, context.host, settings);
  return context;
}

function reposDirOf(environment: Environment, { variables }: Host): string {
  return variables.TUE_ENV_REPOS_DIR ?? environment.dir;
}

/** A pull may have made the project isolated. Its packages must then not go to the machine. */
async function requireProjectSystem(environment: Environment): Promise<void> {
  const project = projectOf(environment);
  if (!project || isIsolated(environment)) return;
  const { refuseMachineFor } = await import('../environment/isolation/project-system.js');
  refuseMachineFor(project);
}

/**
 * Does work that changes an environment, under its lock and as its owner.
 * The calling shell loads the environment again when the command has ended.
 */
export async function changeEnvironment<Result>(
  environment: Environment,
  reporter: Reporter,
  work: (context: RunContext) => Promise<Result>,
): Promise<Result> {
  requireSystemOf(environment);
  await requireProjectSystem(environment);
  refuseSudoOnUserFolders([environment.dir, tueDir()]);
  const context = await runContextIn(environment, reporter, pinningVariables(environment));
  // Throws for a wrong setting, which would otherwise show as a warning for each clone.
  stallTimeout(context.host.variables);
  refuseClonesInRoot(environment, reposDirOf(environment, context.host));
  makeDirectory(environment.metaDir);
  // `tue ci` may run from a temporary copy of this tool, which no shell file may point to.
  if (!isUnlisted(environment)) keepShellFiles(reporter);
  refreshShell(environment);
  const { host } = context;
  // Take the two locks always in this order, so that no two runs can wait for each other.
  return withLock(host, environment.metaDir, `the environment '${environment.name}'`, () =>
    withClonesLock(host, reposDirOf(environment, host), () => work(context)),
  );
}

export function platformOf(context: RunContext, options: ResolveOptions): Platform {
  const { variables } = context.host;
  const os = options.os ?? context.os.codename;
  const ownDistro = variables.TUE_ENV_ROS_DISTRO || undefined;
  const usualDistro = os === context.os.codename ? undefined : defaultDistro(os);
  const rosDistro = options.rosDistro ?? ownDistro ?? usualDistro;
  if (rosDistro !== undefined) checkDistroName(rosDistro);
  if (rosDistro !== undefined && rosDistro !== ownDistro) {
    return { os, rosDistro, rosVersion: rosVersionOf(rosDistro) };
  }
  const rosVersion = variables.TUE_ENV_ROS_VERSION || undefined;
  if (rosVersion !== undefined && !/^[12]$/.test(rosVersion)) {
    const message = `TUE_ENV_ROS_VERSION is ${JSON.stringify(rosVersion)}, and must be 1 or 2`;
    throw new TueError('environment', message);
  }
  return { os, rosDistro, rosVersion };
}

function dependencyKindsOf(
  { rosDeps, testDepend, docDepend }: ResolveOptions,
  variables: Variables,
): Set<DependencyKind> {
  const isFollowed: Record<DependencyKind, boolean> = {
    normal: rosDeps,
    test: testDepend ?? (rosDeps && variables.TUE_ENV_INSTALL_TEST_DEPEND === 'true'),
    doc: docDepend ?? (rosDeps && variables.TUE_ENV_INSTALL_DOC_DEPEND === 'true'),
  };
  return new Set((['normal', 'test', 'doc'] as const).filter((kind) => isFollowed[kind]));
}

export function resolveContextOf(
  environment: Environment,
  catalog: Catalog,
  context: RunContext,
  options: ResolveOptions,
): ResolveContext {
  const { host } = context;
  return {
    kinds: KINDS,
    catalog,
    platform: platformOf(context, options),
    reposDir: reposDirOf(environment, host),
    workspaceDir: environment.workspaceDir,
    projectDir: environment.projectDir,
    get variables(): Variables {
      return host.variables;
    },
    dependencyKinds: dependencyKindsOf(options, host.variables),
    tryBranches: options.tryBranches,
  };
}
