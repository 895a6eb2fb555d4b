import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import {
  checkNewEnvironment,
  createEnvironment,
  distroFor,
  firstEnvironment,
} from '../../environment/create.js';
import { checkTypedDistro } from '../../environment/distro.js';
import { tueDir } from '../../environment/environment.js';
import { defaultName, environmentNames, setDefault } from '../../environment/registry.js';
import { SHELLS, type Shell } from '../../environment/shell/hook-text.js';
import { PROGRAMS } from '../../environment/shell/programs.js';
import {
  isSetupFileAsWritten,
  isSetupFileForeign,
  planShellFiles,
  planShellFilesRemoval,
  setupFile,
} from '../../environment/shell/shell-files.js';
import type { VenvOptions } from '../../environment/venv.js';
import { checkSyntax } from '../../host/bash.js';
import {
  exists,
  linkDestination,
  lstat,
  readBytes,
  remove,
  writeAtomically,
  writeLink,
} from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import type { RunContext } from '../../installers/run-context.js';
import { ARCHIVE_DISTRO, rosVersionOf } from '../../ros/distros.js';
import { StartupFile } from './startup-file.js';

export interface BootstrapRequest {
  rosVersion?: string;
  rosDistro?: string;
  targets?: string;
  venv?: VenvOptions;
  shell: Shell;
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
  if (rosDistro !== undefined) checkTypedDistro(rosDistro, context.host.reporter);
  const distro = rosDistro ?? distroFor(context.os.codename, rosVersion);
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
  const needsBlock = startup.hasBlock || line !== undefined || request.prompt === true;
  if (startup.getsHookFromSetupFile && !needsBlock) return [];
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
    ...planShellFiles([request.shell]),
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

/** Why our `setup.bash` must go on working after an undo, if it must. */
function reasonToKeepSetupFile(shells: readonly Shell[]): string | undefined {
  if (!lstat(setupFile()) || isSetupFileForeign()) return undefined;
  if (!isSetupFileAsWritten()) return 'it has been edited';
  if (shells.length < SHELLS.length) return 'it serves every shell';
  const startups = SHELLS.map((shell) => new StartupFile(shell));
  for (const startup of startups) startup.undo();
  const user = startups.find(({ loadsOurSetupFile }) => loadsOurSetupFile);
  return user && `${user.file} sources it`;
}

/** Takes out the hook, our `setup.bash` and the links to the programs. Environments stay. */
export function planUndo(shells: readonly Shell[], reporter: Reporter): BootstrapPlan {
  const reason = reasonToKeepSetupFile(shells);
  if (reason) reporter.info(`${setupFile()} stays, with the files that it needs: ${reason}`);
  const linkDeletions = programLinks()
    .filter(({ link, program }) => linkDestination(link) === program)
    .map(({ link }) => ({ what: `delete ${link}`, run: () => remove(link) }));
  return planOf([
    ...shells.flatMap(unhookActions),
    ...(reason ? [] : planShellFilesRemoval(shells)),
    ...linkDeletions,
  ]);
}
