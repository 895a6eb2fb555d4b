// Finds out whether this machine lets us make and enter a root file system, and says what to do if not.
// It never changes a security setting.
import { TueError } from '../../base/error.js';
import { exists, nearestExisting, readText } from '../files.js';
import { Host, lastWords, PLAIN_LOCALE } from '../process.js';
import { isRoot } from '../user.js';
import { asOwnerOfRoots, SYSTEM_PATH } from './ids.js';

/** Reads a file of /proc or /run. Undefined where there is none. */
type Read = (file: string) => string | undefined;

const CONTAINER_MARKS = ['/.dockerenv', '/run/.containerenv', '/run/systemd/container'];

/** The package of each program that is not on every Debian system. */
const PACKAGES = { mmdebstrap: 'mmdebstrap', newuidmap: 'uidmap', mount: 'mount' };

function apparmorHint(): string {
  const profile = `abi <abi/4.0>,\\nprofile tue-env-ts "${process.execPath}" flags=(unconfined) {\\n  userns,\\n}\\n`;
  return [
    'An administrator can allow them for this Node, and for all that it starts:',
    `  printf '${profile}' | sudo tee /etc/apparmor.d/tue-env-ts`,
    '  sudo apparmor_parser --replace /etc/apparmor.d/tue-env-ts',
  ].join('\n');
}

/** The reason why the kernel has refused a namespace. `output` is what the refused program said. */
export function explainRefusal(output: string, read: Read, asRoot: boolean): TueError {
  // The kernel reports a limit on namespaces as a full disk, which would only mislead.
  const said = output.includes('No space left') ? undefined : output;
  const refusal = (message: string, hint: string): TueError =>
    new TueError('privileges', message, { output: said, hint });
  const setting = (name: string): string | undefined =>
    read(`/proc/sys/${name.replaceAll('.', '/')}`)?.trim();
  if (CONTAINER_MARKS.some((file) => read(file) !== undefined)) {
    return refusal(
      'this container forbids the namespaces that an isolated environment needs',
      'Start the container with --privileged. Or use an image of the release that you need, and leave out the isolation.',
    );
  }
  if (!asRoot && setting('kernel.apparmor_restrict_unprivileged_userns') === '1') {
    return refusal(
      'AppArmor restricts the user namespaces that an isolated environment needs',
      apparmorHint(),
    );
  }
  const switches = {
    'kernel.unprivileged_userns_clone': 1,
    'user.max_user_namespaces': 15000,
    'user.max_mnt_namespaces': 15000,
  };
  const off = Object.entries(switches).find(([name]) => setting(name) === '0');
  if (off) {
    return refusal(
      `${off[0]} is 0, which forbids the namespaces that an isolated environment needs`,
      `An administrator can allow them with: sudo sysctl ${off.join('=')}`,
    );
  }
  return refusal(
    'the kernel refuses the namespaces that an isolated environment needs',
    'A container, a chroot or a systemd unit with RestrictNamespaces does that. Run the command outside of it.',
  );
}

function requirePrograms(names: readonly (keyof typeof PACKAGES)[], host: Host): void {
  const finder = new Host(host.reporter, { PATH: `${host.variables.PATH}:${SYSTEM_PATH}` });
  const packages = names.filter((name) => !finder.which(name)).map((name) => PACKAGES[name]);
  if (packages.length === 0) return;
  throw new TueError(
    'command',
    `an isolated environment needs ${packages.join(' and ')} on this machine`,
    {
      hint: `Run: sudo apt-get install ${packages.join(' ')}`,
    },
  );
}

/** Throws unless a root can be entered. */
export async function checkNamespaces(host: Host): Promise<void> {
  requirePrograms(isRoot() ? ['mount'] : ['mount', 'newuidmap'], host);
  if (!isRoot() && /^NoNewPrivs:\s*1/m.test(readText('/proc/self/status') ?? '')) {
    throw new TueError(
      'privileges',
      'this process may gain no privileges, so it cannot use subordinate ids',
      {
        hint: 'Leave out NoNewPrivileges in a systemd unit, or no-new-privileges for a container.',
      },
    );
  }
  const probe = asOwnerOfRoots([
    'unshare',
    '--mount',
    '--',
    'mount',
    '--no-mtab',
    '--rbind',
    '/dev',
    '/dev',
  ]);
  const outcome = await host.attempt(probe, {
    cwd: '/',
    variables: { ...PLAIN_LOCALE, PATH: SYSTEM_PATH },
  });
  if (outcome.status === 0) return;
  const read: Read = (file) => (exists(file) ? (readText(file) ?? '') : undefined);
  throw explainRefusal(lastWords(outcome), read, isRoot());
}

/** The root's sudo is a setuid program, and a namespace cannot lift the flags of a mount. */
async function checkMountFlags(dir: string, host: Host): Promise<void> {
  const command = [
    'findmnt',
    '--noheadings',
    '--output=VFS-OPTIONS',
    '--target',
    nearestExisting(dir),
  ];
  const { stdout } = await host.attempt(command, { variables: { PATH: SYSTEM_PATH } });
  const flags = stdout.trim().split('\n').at(-1)?.split(',') ?? [];
  const unfit = flags.find((flag) => flag === 'noexec' || (flag === 'nosuid' && !isRoot()));
  if (unfit === undefined) return;
  throw new TueError(
    'environment',
    `${dir} is on a file system with the option ${unfit}, where a root cannot work`,
    {
      hint: 'Choose a folder on another file system.',
    },
  );
}

/** Node's own builds need only the C and C++ libraries. A distribution's Node needs more, which a root lacks. `maps` is /proc/self/maps. */
export function checkNode(maps: string): void {
  const [needed] = /(?<= )\/(usr\/)?lib\S*\/lib(node|uv|icu\w+|ssl)\.so\S*/.exec(maps) ?? [];
  if (needed === undefined) return;
  throw new TueError(
    'command',
    `this Node cannot run in another system, because it needs ${needed}`,
    {
      hint: "Install a release of tue-env-ts, which has its own Node, or use a build from Node's own site.",
    },
  );
}

/** Throws unless a root can be made in that folder. */
export async function checkSupport(dir: string, needsBase: boolean, host: Host): Promise<void> {
  const entering = isRoot() ? [] : ['newuidmap' as const];
  requirePrograms(needsBase ? ['mmdebstrap', ...entering] : entering, host);
  checkNode(readText('/proc/self/maps') ?? '');
  await checkNamespaces(host);
  await checkMountFlags(dir, host);
}
