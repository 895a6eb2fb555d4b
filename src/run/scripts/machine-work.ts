// What a script cannot do in an isolated environment: services, kernel modules, udev rules and snaps.
// The script goes on without the first three, so that a driver's recipe still installs the driver.
import path from 'node:path';
import { formatOrigin, type Origin } from '../../base/error.js';
import { shellQuote } from '../../base/text.js';
import { exists, listFilesUnder, lstat, readBytes } from '../../host/files.js';
import { unlessFailing } from '../../host/memo.js';
import { snapInRoot } from '../../installers/snap.js';
import type { StepOf } from '../../resolver/step.js';
import { codeBeside } from './prepare.js';
import type { Handler, ScriptHost } from './script-host.js';

const MODULES = 'kernel modules';
const SUBJECTS: Record<string, string> = {
  systemctl: 'services',
  service: 'services',
  modprobe: MODULES,
  insmod: MODULES,
  rmmod: MODULES,
  udevadm: 'udev rules',
};

/** The answer to each of these is no: a root has no service and no snap. */
const QUESTION = /^(is-[\w-]+|status|--status-all|show|cat|list(-[\w-]+)?|info|(--)?version)$/;
const SNAP_CHANGES = ['install', 'refresh'];

/** The folders whose files only the machine's own daemons read. */
const FOLDERS: Record<string, string> = {
  '/etc/udev/rules.d': 'udev rules',
  '/lib/udev/rules.d': 'udev rules',
  '/etc/systemd/system': 'services',
  '/etc/systemd/user': 'services',
  '/lib/systemd/system': 'services',
  '/etc/modprobe.d': MODULES,
  '/etc/modules-load.d': MODULES,
};

function warn(message: string, { file, line }: Origin, target: string, run: ScriptHost): void {
  const place = formatOrigin({ file: run.resolver.context.catalog.shortPath(file), line });
  run.context.host.reporter.warn(`${message} (${place})`, target);
}

/** `shell/in-isolation.bash` calls this in place of the program. */
export const machineWork: Handler = ({ args, origin, visit }, run) => {
  const [program = '', ...words] = args;
  const verbs = words.filter((word) => !word.startsWith('-') || QUESTION.test(word));
  const verb = (program === 'service' ? verbs.slice(0, 2).at(-1) : verbs[0]) ?? '';
  if (program === 'snap' && SNAP_CHANGES.includes(verb)) throw snapInRoot(verbs.slice(1).join(' '));
  if (QUESTION.test(verb)) return { status: 1 };
  const reason = `${SUBJECTS[program] ?? 'snaps'} do not work in an isolated environment`;
  const command = args.map(shellQuote).join(' ');
  warn(`skipped '${command}': ${reason}; run that on the host`, origin, visit.target, run);
  return { status: 0 };
};

/** The time of the last change of each file. */
function filesIn(folder: string): Map<string, number | undefined> {
  const files = (unlessFailing(() => listFilesUnder(folder)) ?? []).map((name) =>
    path.join(folder, name),
  );
  return new Map(files.map((file) => [file, lstat(file)?.ctimeMs]));
}

/** The first line of the script that has the best of these texts. */
function lineWith(script: string, texts: readonly string[]): number | undefined {
  const code = (readBytes(script)?.toString() ?? '').split('\n');
  const find = (text: string): number =>
    code.findIndex((line) => !/^\s*#/.test(line) && line.includes(text)) + 1;
  return texts.map(find).find((number) => number > 0);
}

/**
 * Runs a script, and warns of each file that appears in a daemon's folder which the script names.
 * A bare root lacks those folders, so they are made first.
 */
export async function watchingMachineFiles(
  { name: script, visit }: StepOf<'script'>,
  run: ScriptHost,
  work: () => Promise<void>,
): Promise<void> {
  const code = codeBeside(script);
  const folders = Object.keys(FOLDERS).filter((folder) => code.includes(folder));
  const missing = folders.filter((folder) => !exists(folder));
  if (missing.length > 0) {
    await run.context.privileges.run(['mkdir', '-p', '-m', '755', '--', ...missing]);
  }
  const before = new Map(folders.flatMap((folder) => [...filesIn(folder)]));
  await work();
  for (const folder of folders) {
    const written = [...filesIn(folder)].filter(([file, time]) => before.get(file) !== time);
    for (const [file] of written) {
      const line = lineWith(script, [file, folder]);
      const reason = `${FOLDERS[folder]} do not work in an isolated environment`;
      const message = `${file} has no effect: ${reason}; put that file on the host`;
      warn(message, { file: script, line }, visit.target, run);
    }
  }
}
