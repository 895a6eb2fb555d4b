import { variablesOf } from '../../environment/variables.js';
import { isDirectory } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Host, Variables } from '../../host/process.js';
import { checkoutsUnder } from '../../vcs/source-types.js';
import { checkoutsIn, checkoutsOf, type Checkout, type Workspace } from './workspace.js';

/** Replaces `$NAME` and `${NAME}`. */
function expandVariables(text: string, variables: Variables): string {
  return text.replace(/\$\{?(\w+)\}?/g, (_, name: string) => variables[name] ?? '');
}

/**
 * All checkouts, or the targets and those under `TUE_ENV_REPOS_DO_DIRS` if that is set.
 * This also gives the host the variables of the environment.
 */
export async function checkoutsToDo(workspace: Workspace, host: Host): Promise<Checkout[]> {
  const all = await checkoutsOf(workspace);
  if (!workspace.environment) return all;
  host.variables = await variablesOf(workspace.environment, host);
  const folders = (host.variables.TUE_ENV_REPOS_DO_DIRS ?? '').split(':').filter(Boolean);
  if (folders.length === 0) return all;
  const dirs = folders
    .map((folder) => expandVariables(folder, host.variables))
    .map((folder) => resolveUserPath(folder, workspace.root));
  for (const dir of dirs.filter((folder) => !isDirectory(folder))) {
    host.reporter.warn(`TUE_ENV_REPOS_DO_DIRS names ${dir}, which does not exist`);
  }
  const targets = all.filter(({ isTargets }) => isTargets);
  const others = new Set(dirs.flatMap(checkoutsUnder));
  for (const { dir } of targets) others.delete(dir);
  return [...targets, ...checkoutsIn(workspace, [...others])];
}

export interface CommandResult {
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
): Promise<CommandResult> {
  const { status, stdout, stderr } = await host.attempt(command, {
    cwd: dir,
    terminal: withTerminal ? 'all' : 'none',
    variables: { PWD: dir, TUE_WS_REPOSITORY: name },
  });
  return { path: name, status, stdout, stderr };
}
