// `tue ci`: installs, builds and tests the selected packages of a checkout.
import { TueError, TueErrors } from '../../base/error.js';
import { makeDirectory } from '../../host/files.js';
import { withLock } from '../../host/lock.js';
import { isInside } from '../../host/paths.js';
import { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import { openBuild, type Build } from '../build/index.js';
import { PathTranslation } from './build-log.js';
import { foldersWorthCaching } from './caches.js';
import { copyCheckout } from './copy.js';
import { installDependencies } from './dependencies.js';
import type { CiPlan } from './plan.js';
import { Tester, type CiLog, type Tested } from './tester.js';
import { resetWorkspace, workspaceFor, type CiWorkspace } from './workspace.js';

export interface CiOptions {
  /** At most this many compilers at a time. */
  jobs?: number;
  allowBreaking: boolean;
}

export interface CiResult extends Tested {
  workspaceDir: string;
  /** The folders that make the next run faster. */
  caches: string[];
}

/** The user may have sourced the daily workspace by hand. Its packages must not stand in for any. */
function hideDailyWorkspace({ host }: Build, { model }: CiPlan): void {
  const daily = model.environment?.workspaceDir;
  if (daily === undefined) return;
  for (const [name, value = ''] of Object.entries(host.variables)) {
    if (!/PATH$|_DIRS$/.test(name)) continue;
    const kept = value.split(':').filter((entry) => !isInside(entry, daily));
    host.variables[name] = kept.join(':') || undefined;
  }
}

/** An error in a manifest should point at the user's file, and not at the copy. */
function inCheckout(error: unknown, paths: PathTranslation): unknown {
  if (error instanceof TueErrors) {
    return new TueErrors(error.errors.map((one) => translated(one, paths)));
  }
  return error instanceof TueError ? translated(error, paths) : error;
}

function translated(error: TueError, paths: PathTranslation): TueError {
  const { code, message, context } = error;
  const origin = context.origin && {
    ...context.origin,
    file: paths.translate(context.origin.file),
  };
  return new TueError(code, paths.translate(message), { ...context, origin });
}

async function testIn(
  workspace: CiWorkspace,
  plan: CiPlan,
  options: CiOptions,
  { reporter, log }: { reporter: Reporter; log: CiLog },
): Promise<CiResult> {
  const { environment, sourcesDir } = workspace;
  const links = { dir: `${environment.workspaceDir}/src`, folders: plan.own.folders };
  const paths = new PathTranslation(plan.checkout.root, sourcesDir, links);
  resetWorkspace(workspace, plan.model);
  await copyCheckout(plan.checkout, sourcesDir);
  try {
    await log.group('Installing the dependencies', () =>
      installDependencies(workspace, plan, options, reporter),
    );
  } catch (error) {
    throw inCheckout(error, paths);
  }
  const build = await openBuild(environment, { jobs: options.jobs }, reporter);
  hideDailyWorkspace(build, plan);
  const tested = await new Tester(build, plan, paths, log).run();
  const caches = await foldersWorthCaching(build.host);
  return { ...tested, workspaceDir: environment.workspaceDir, caches };
}

export function runCi(
  plan: CiPlan,
  options: CiOptions,
  reporter: Reporter,
  log: CiLog,
): Promise<CiResult> {
  const { root } = plan.checkout;
  const workspace = workspaceFor(root, plan.model);
  refuseSudoOnUserFolders([workspace.dir]);
  makeDirectory(workspace.dir);
  return withLock(new Host(reporter), workspace.dir, `the workspace for ${root}`, () =>
    testIn(workspace, plan, options, { reporter, log }),
  );
}
