import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import {
  checkNewEnvironment,
  createEnvironment,
  distroFor,
  firstEnvironment,
} from '../../environment/create.js';
import { tueDir } from '../../environment/environment.js';
import { defaultName, environmentNames, setDefault } from '../../environment/registry.js';
import type { VenvOptions } from '../../environment/venv.js';
import { checkSyntax } from '../../host/bash.js';
import {
  exists,
  linkDestination,
  lstat,
  readBytes,
  readText,
  remove,
  writeAtomically,
  writeLink,
} from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import type { RunContext } from '../../installers/run-context.js';
import { ARCHIVE_DISTRO, checkDistroName, rosVersionOf } from '../../ros/distros.js';
import type { Shell } from './hook-text.js';
import { PROGRAMS } from '../../environment/shell/programs.js';
import { hookFileOf, StartupFile } from './startup-file.js';

export interface BootstrapRequest {
  rosVersion?: string;
  rosDistro?: string;
  targets?: string;
  venv?: VenvOptions;
  shell: Shell;
  hook: string;
  prompt?: boolean;
  /** Asks before the hook takes the place of the original tue-env. */
  confirm(question: string): Promise<boolean>;
}

/** The outcome says in words what each action does. */
export type BootstrapPlan = Planned<string[], Promise<void>>;

interface Action {
  what: string;
  run(): unknown;
}

function planOf(actions: readonly Action[]): BootstrapPlan {
  refuseSudoOnUserFolders([tueDir()]);
  return {
    outcome: actions.map(({ what }) => what),
    async apply() {
      for (const action of actions) await action.run();
    },
  };
}

function checkRosVersion(distro: string, rosVersion: string | undefined): void {
  const actual = rosVersionOf(distro);
  if (distro === ARCHIVE_DISTRO || rosVersion === undefined || rosVersion === actual) return;
  const message = `${distro} is a release of ROS ${actual}, not of ROS ${rosVersion}`;
  throw new TueError('environment', message);
}

function environmentActions(
  { rosVersion, rosDistro, targets, venv }: BootstrapRequest,
  context: RunContext,
): Action[] {
  const asksForEnvironment = (rosVersion ?? rosDistro ?? targets) !== undefined;
  if (environmentNames().length > 0 && !asksForEnvironment) return [];
  const distro = checkDistroName(rosDistro ?? distroFor(context.os.codename, rosVersion));
  checkRosVersion(distro, rosVersion);
  const usual = firstEnvironment(distro, rosVersion);
  const first = { ...usual, targets: targets ?? usual.targets, venv };
  const { name, dir } = first.environment;
  if (environmentNames().includes(name)) {
    context.host.reporter.info(`the environment '${name}' exists, and stays as it is`);
    return [];
  }
  checkNewEnvironment(first);
  const create = {
    what: `create the environment '${name}' in ${dir}`,
    run: () => createEnvironment(first, context),
  };
  if (defaultName() !== undefined) return [create];
  return [create, { what: `make '${name}' the default`, run: () => setDefault(name) }];
}

function hookActions({ shell, hook }: BootstrapRequest): Action[] {
  const file = hookFileOf(shell);
  if (readText(file) === hook) return [];
  return [{ what: `save the hook as ${file}`, run: () => writeAtomically(file, hook) }];
}

function programLinks(): { link: string; program: string }[] {
  return [...PROGRAMS.keys()].map((name) => ({
    link: path.join(tueDir(), 'bin', name),
    program: [packageFile('bin', name)].find(exists) ?? packageFile(`bin/${name}.js`),
  }));
}

/** In a checkout of this package, the programs are not on PATH yet. */
function linkActions(host: Host): Action[] {
  const missing = programLinks().filter(
    ({ link }) => !host.which(path.basename(link)) && !lstat(link),
  );
  if (missing.length === 0) return [];
  const run = (): void => {
    for (const { program, link } of missing) writeLink(program, link);
  };
  return [{ what: `link the programs into ${path.join(tueDir(), 'bin')}`, run }];
}

async function isValidBash(host: Host, script: Buffer): Promise<boolean> {
  try {
    await checkSyntax(host, script, '', 'file');
    return true;
  } catch (error) {
    failureOrRethrow(error);
    return false;
  }
}

/** False where the line has other commands too, or where disabling it breaks the file's syntax. */
async function disableOriginalSafely(startup: StartupFile, host: Host): Promise<boolean> {
  const before = startup.bytes;
  if (!startup.disableOriginal()) return false;
  return (await isValidBash(host, startup.bytes)) || !(await isValidBash(host, before));
}

async function startupActions(request: BootstrapRequest, host: Host): Promise<Action[]> {
  const startup = new StartupFile(request.shell);
  const { file, bytes: before } = startup;
  const [line] = startup.linesThatLoadOriginal();
  let what = `load the hook from ${file}`;
  if (line !== undefined) {
    const found = `${file}:${line} loads the original tue-env`;
    const question = `${found}. Take its place? 'tue bootstrap --undo' brings it back.`;
    if (!(await request.confirm(question))) {
      host.reporter.warn(
        `${found}, so that file is left as it is; 'tue bootstrap --yes' takes its place`,
      );
      return [];
    }
    if (!(await disableOriginalSafely(startup, host))) {
      throw new TueError('file', 'this line loads the original tue-env, and does more than that', {
        origin: { file, line },
        hint: 'Take it out yourself, then run the command again.',
      });
    }
    what += `, in place of the original tue-env on line ${line}`;
  }
  startup.addBlock(request.prompt);
  if (startup.bytes.equals(before)) return [];
  return [{ what, run: () => writeAtomically(file, startup.bytes) }];
}

export async function planBootstrap(
  request: BootstrapRequest,
  context: RunContext,
): Promise<BootstrapPlan> {
  return planOf([
    ...environmentActions(request, context),
    ...hookActions(request),
    ...linkActions(context.host),
    ...(await startupActions(request, context.host)),
  ]);
}

function unhookActions(shell: Shell): Action[] {
  const startup = new StartupFile(shell);
  startup.undo();
  const { file, bytes } = startup;
  if (bytes.equals(readBytes(file) ?? bytes)) return [];
  const heldOnlyHook = bytes.length === 0 && !linkDestination(file);
  const run = (): unknown => (heldOnlyHook ? remove(file) : writeAtomically(file, bytes));
  return [{ what: `take the hook out of ${file}`, run }];
}

/** Takes out the hook and the links to the programs. Environments stay. */
export function planUndo(shells: readonly Shell[]): BootstrapPlan {
  const hookFiles = shells.map(hookFileOf).filter((file) => lstat(file));
  const links = programLinks()
    .filter(({ link, program }) => linkDestination(link) === program)
    .map(({ link }) => link);
  const deletions = [...hookFiles, ...links].map((file) => ({
    what: `delete ${file}`,
    run: () => remove(file),
  }));
  return planOf([...shells.flatMap(unhookActions), ...deletions]);
}
