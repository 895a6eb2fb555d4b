import { TueError } from '../base/error.js';
import { pythonOf, tueDir, type Environment } from '../environment/environment.js';
import { variablesOf } from '../environment/variables.js';
import { refreshShell } from '../host/calling-shell.js';
import { makeDirectory } from '../host/files.js';
import { withClonesLock, withLock } from '../host/lock.js';
import { refuseSudoOnUserFolders } from '../host/user.js';
import { thisOperatingSystem } from '../host/os.js';
import { Host, type Variables } from '../host/process.js';
import type { Reporter } from '../host/reporter.js';
import { stallTimeout } from '../host/stall.js';
import { KINDS } from '../installers/kinds.js';
import { RunContext } from '../installers/run-context.js';
import type { Catalog } from '../resolver/catalog.js';
import type { ResolveContext } from '../resolver/context.js';
import { checkDistroName, defaultDistro, rosVersionOf } from '../ros/distros.js';
import type { DependencyKind } from '../schema/manifest.js';
import type { Platform } from '../schema/recipe.js';

/** What the user can say about how recipes are read. Undefined leaves a choice to the environment's settings. */
export interface ResolveOptions {
  os?: string;
  rosDistro?: string;
  rosDeps: boolean;
  testDepend?: boolean;
  docDepend?: boolean;
  /** The first that exists wins. */
  tryBranches: readonly string[];
}

export function newRunContext(reporter: Reporter): RunContext {
  return new RunContext(new Host(reporter), thisOperatingSystem());
}

/** This machine, with the variables of an environment. */
export async function runContextIn(
  environment: Environment,
  reporter: Reporter,
  settings?: Variables,
): Promise<RunContext> {
  const context = new RunContext(new Host(reporter), thisOperatingSystem(), () =>
    pythonOf(environment),
  );
  context.host.variables = await variablesOf(environment, context.host, settings);
  return context;
}

function reposDirOf(environment: Environment, { variables }: Host): string {
  return variables.TUE_ENV_REPOS_DIR ?? environment.dir;
}

/** Does a piece of work that changes an environment, alone and as its owner. The calling shell is refreshed after it. */
export async function changeEnvironment<Result>(
  environment: Environment,
  reporter: Reporter,
  work: (context: RunContext) => Promise<Result>,
): Promise<Result> {
  refuseSudoOnUserFolders([environment.dir, tueDir()]);
  const context = await runContextIn(environment, reporter);
  // A wrong setting would otherwise show as a warning for each clone.
  stallTimeout(context.host.variables);
  makeDirectory(environment.metaDir);
  refreshShell(environment);
  const { host } = context;
  // Always in this order, so that no two runs can wait for each other.
  return withLock(host, environment.metaDir, `the environment '${environment.name}'`, () =>
    withClonesLock(host, reposDirOf(environment, host), () => work(context)),
  );
}

function platformOf(
  { host: { variables }, os: here }: RunContext,
  { os = here.codename, rosDistro }: ResolveOptions,
): Platform {
  const setting = variables.TUE_ENV_ROS_DISTRO || undefined;
  const distro = rosDistro ?? setting ?? (os === here.codename ? undefined : defaultDistro(os));
  const rosVersion =
    distro === setting
      ? variables.TUE_ENV_ROS_VERSION || undefined
      : distro && rosVersionOf(distro);
  if (distro !== undefined) checkDistroName(distro);
  if (rosVersion !== undefined && !/^[12]$/.test(rosVersion)) {
    throw new TueError(
      'environment',
      `TUE_ENV_ROS_VERSION is ${JSON.stringify(rosVersion)}, and must be 1 or 2`,
    );
  }
  return { os, rosDistro: distro, rosVersion };
}

function dependencyKindsOf(
  { rosDeps, testDepend, docDepend }: ResolveOptions,
  variables: Variables,
): Set<DependencyKind> {
  const wanted: Record<DependencyKind, boolean> = {
    normal: rosDeps,
    test: testDepend ?? (rosDeps && variables.TUE_ENV_INSTALL_TEST_DEPEND === 'true'),
    doc: docDepend ?? (rosDeps && variables.TUE_ENV_INSTALL_DOC_DEPEND === 'true'),
  };
  return new Set((['normal', 'test', 'doc'] as const).filter((kind) => wanted[kind]));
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
    get variables(): Variables {
      return host.variables;
    },
    dependencyKinds: dependencyKindsOf(options, host.variables),
    tryBranches: options.tryBranches,
  };
}
