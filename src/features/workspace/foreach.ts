import { variablesOf } from '../../environment/variables.js';
import { isDirectory } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { checkoutsUnder } from '../../vcs/source-types.js';
import { checkoutsIn, checkoutsOf, type Checkout, type Workspace } from './workspace.js';

/** The targets, and the repositories under `TUE_ENV_REPOS_DO_DIRS` or else all. The host gets the environment's variables. */
export async function checkoutsToDo(workspace: Workspace, host: Host): Promise<Checkout[]> {
  const all = await checkoutsOf(workspace);
  if (!workspace.environment) return all;
  const variables = (host.variables = await variablesOf(workspace.environment, host));
  const folders = (variables.TUE_ENV_REPOS_DO_DIRS ?? '').split(':').filter(Boolean);
  if (folders.length === 0) return all;
  const dirs = folders.map((folder) =>
    resolveUserPath(
      folder.replace(/\$\{?(\w+)\}?/g, (_, name: string) => variables[name] ?? ''),
      workspace.root,
    ),
  );
  for (const dir of dirs.filter((one) => !isDirectory(one)))
    host.reporter.warn(`TUE_ENV_REPOS_DO_DIRS names ${dir}, which does not exist`);
  const targets = all.filter(({ isTargets }) => isTargets);
  const others = [...new Set(dirs.flatMap(checkoutsUnder))].filter(
    (dir) => !targets.some((one) => one.dir === dir),
  );
  return [...targets, ...checkoutsIn(workspace, others)];
}

export interface Ran {
  path: string;
  status: number;
  stdout: string;
  stderr: string;
}

/** With the terminal, the output goes straight to the screen. */
export async function runIn(
  { dir, name }: Checkout,
  command: readonly string[],
  withTerminal: boolean,
  host: Host,
): Promise<Ran> {
  const { status, stdout, stderr } = await host.attempt(command, {
    cwd: dir,
    terminal: withTerminal ? 'all' : 'none',
    variables: { PWD: dir, TUE_WS_REPOSITORY: name },
  });
  return { path: name, status, stdout, stderr };
}
