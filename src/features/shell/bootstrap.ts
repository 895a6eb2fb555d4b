import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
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
import { PROGRAMS } from './programs.js';
import { hookFileOf, StartupFile } from './startup-file.js';

export interface BootstrapRequest {
  rosVersion?: string;
  rosDistro?: string;
  targets?: string;
  venv?: VenvOptions;
  shell: Shell;
  hook: string;
  prompt?: boolean;
  dryRun: boolean;
  confirm(question: string): Promise<boolean>;
}

/** One thing to do, in words and in deed. */
interface Action {
  what: string;
  run(): unknown;
}

async function carryOut(actions: readonly Action[], dryRun: boolean): Promise<string[]> {
  refuseSudoOnUserFolders([tueDir()]);
  if (!dryRun) for (const action of actions) await action.run();
  return actions.map(({ what }) => what);
}

function environmentActions(
  { rosVersion, rosDistro, targets, venv }: BootstrapRequest,
  context: RunContext,
): Action[] {
  if (environmentNames().length > 0 && (rosVersion ?? rosDistro ?? targets) === undefined)
    return [];
  const distro = checkDistroName(rosDistro ?? distroFor(context.os.codename, rosVersion));
  if (distro !== ARCHIVE_DISTRO && (rosVersion ?? rosVersionOf(distro)) !== rosVersionOf(distro)) {
    throw new TueError(
      'environment',
      `${distro} is a release of ROS ${rosVersionOf(distro)}, not of ROS ${rosVersion}`,
    );
  }
  const usual = firstEnvironment(distro, rosVersion);
  const first = { ...usual, targets: targets ?? usual.targets, venv };
  const { name, dir } = first.environment;
  if (environmentNames().includes(name)) {
    context.host.reporter.info(`the environment '${name}' exists, and stays as it is`);
    return [];
  }
  checkNewEnvironment(first);
  return [
    {
      what: `create the environment '${name}' in ${dir}`,
      run: () => createEnvironment(first, context),
    },
    ...(defaultName() === undefined
      ? [{ what: `make '${name}' the default`, run: () => setDefault(name) }]
      : []),
  ];
}

function programLinks(): { link: string; program: string }[] {
  return [...PROGRAMS.keys()].map((name) => ({
    link: path.join(tueDir(), 'bin', name),
    program: [packageFile('bin', name)].find(exists) ?? packageFile(`bin/${name}.js`),
  }));
}

async function isValidBash(host: Host, script: Buffer): Promise<boolean> {
  return checkSyntax(host, script, '', 'file').then(
    () => true,
    (error: unknown) => !failureOrRethrow(error),
  );
}

async function startupActions(request: BootstrapRequest, host: Host): Promise<Action[]> {
  const startup = new StartupFile(request.shell);
  const { file, bytes: before } = startup;
  const [line] = startup.linesThatLoadOriginal();
  if (line !== undefined) {
    const found = `${file}:${line} loads the original tue-env`;
    if (
      !request.dryRun &&
      !(await request.confirm(`${found}. Take its place? 'tue bootstrap --undo' brings it back.`))
    ) {
      host.reporter.warn(
        `${found}, so that file is left as it is; 'tue bootstrap --yes' takes its place`,
      );
      return [];
    }
    if (
      !startup.disableOriginal() ||
      (!(await isValidBash(host, startup.bytes)) && (await isValidBash(host, before)))
    ) {
      throw new TueError('file', 'this line loads the original tue-env, and does more than that', {
        origin: { file, line },
        hint: 'Take it out yourself, then run the command again.',
      });
    }
  }
  startup.addBlock(request.prompt);
  const what = `load the hook from ${file}${line === undefined ? '' : `, in place of the original tue-env on line ${line}`}`;
  return startup.bytes.equals(before)
    ? []
    : [{ what, run: () => writeAtomically(file, startup.bytes) }];
}

/** Returns what it did, or would do. */
export async function bootstrap(request: BootstrapRequest, context: RunContext): Promise<string[]> {
  const { host } = context;
  const hookFile = hookFileOf(request.shell);
  // From a checkout, the programs are not on PATH yet.
  const links = programLinks().filter(
    ({ link }) => !host.which(path.basename(link)) && !lstat(link),
  );
  const link = {
    what: `link the programs into ${path.join(tueDir(), 'bin')}`,
    run: () => links.forEach((one) => writeLink(one.program, one.link)),
  };
  const save = {
    what: `save the hook as ${hookFile}`,
    run: () => writeAtomically(hookFile, request.hook),
  };
  const actions = [
    ...environmentActions(request, context),
    ...(readText(hookFile) === request.hook ? [] : [save]),
    ...(links.length > 0 ? [link] : []),
    ...(await startupActions(request, host)),
  ];
  return carryOut(actions, request.dryRun);
}

/** Environments stay. */
export function undoBootstrap(shells: readonly Shell[], dryRun: boolean): Promise<string[]> {
  const restored = shells.flatMap((shell): Action[] => {
    const startup = new StartupFile(shell);
    startup.undo();
    const { file, bytes } = startup;
    if (bytes.equals(readBytes(file) ?? bytes)) return [];
    return [
      {
        what: `take the hook out of ${file}`,
        run: () =>
          bytes.length === 0 && !linkDestination(file)
            ? remove(file)
            : writeAtomically(file, bytes),
      },
    ];
  });
  const links = programLinks().flatMap(({ link, program }) =>
    linkDestination(link) === program ? [link] : [],
  );
  const files = [...shells.map(hookFileOf).filter((file) => lstat(file)), ...links];
  return carryOut(
    [...restored, ...files.map((file) => ({ what: `delete ${file}`, run: () => remove(file) }))],
    dryRun,
  );
}
