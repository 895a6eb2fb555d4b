import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { Remote } from './remote.js';
import { writeFiles } from './write-files.js';

export const PROJECT = path.resolve(import.meta.dirname, '../..');

/** A throwaway root needs mount namespaces, and so root. Without one, tests that install packages are skipped. */
export const hasThrowawayRoot = (() => {
  try {
    execFileSync('unshare', ['--mount', 'true'], { stdio: 'ignore' });
    return true;
  } catch {
    return false;
  }
})();

// It ends when its input does, so it cannot outlive the test.
// TEST_OLD_PROGRAMS names a folder whose git and Python take the place of the machine's.
// Only the slow tests install pip afresh into every venv; see ensurepip.py.
const HOLD_ROOT = `
for name in etc usr var opt; do
  mkdir -p "$1/upper/$name" "$1/work/$name"
  mount -t overlay overlay -o "lowerdir=/$name,upperdir=$1/upper/$name,workdir=$1/work/$name" "/$name"
done
for dir in /etc/apt/apt.conf.d /etc/apt/sources.list.d /var/lib/apt/lists /var/lib/dpkg/triggers; do mount -t tmpfs -o mode=755 tmpfs $dir; done
touch /var/lib/dpkg/triggers/Unincorp
echo 'APT::Sandbox::User "root"; Acquire::Retries "0";' > /etc/apt/apt.conf.d/test
echo force-unsafe-io > /etc/dpkg/dpkg.cfg.d/test
echo "deb [trusted=yes] file://$1/apt ./" > /etc/apt/sources.list
rm -f /etc/pip.conf /etc/xdg/pip/pip.conf
if [ -n "$TEST_OLD_PROGRAMS" ]; then
  mkdir "$1/upper/old" "$1/work/old"
  mount -t overlay overlay -o "lowerdir=$TEST_OLD_PROGRAMS,upperdir=$1/upper/old,workdir=$1/work/old" "$TEST_OLD_PROGRAMS"
  for name in git python3; do ln -sf "$TEST_OLD_PROGRAMS/bin/$name" /usr/bin/$name; done
fi
if [ -z "$TEST_ALL" ]; then
  for main in /usr/lib/python3*/ensurepip/__main__.py; do
    [ ! -e "$main" ] || printf '%s\\n' "CACHE = r'''$2/node_modules/.cache/ensurepip'''" "$(< "$2/test/support/ensurepip.py")" > "$main"
  done
fi
echo ready
exec cat`;

/** A home folder with an environment `dev`, on a machine whose system folders are copies. */
export class World {
  readonly root = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), 'tue-test-')));
  readonly home = path.join(this.root, 'home');
  readonly dir: string;
  readonly targetsDir: string;
  readonly variables: Record<string, string> = {
    HOME: this.home,
    TMPDIR: `${this.root}/tmp`,
    PATH: `${this.root}/bin:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin`,
    LANG: 'C.UTF-8',
    SHELL: '/bin/bash',
    HISTFILE: '/dev/null',
    WORLD: this.root,
    PIP_NO_INDEX: '1',
    PIP_FIND_LINKS: `${this.root}/wheels`,
    GIT_CONFIG_NOSYSTEM: '1',
    // Otherwise an unknown name on the built-in targets would reach for the internet.
    TUE_ENV_FETCH_ROS_DATA: 'false',
  };
  private holder;

  constructor(folder: string) {
    this.dir = path.join(this.home, folder);
    this.targetsDir = path.join(this.dir, '.env/targets');
    fs.chmodSync(this.root, 0o755);
    writeFiles(this.root, {
      'apt/Packages': '',
      'calls.log': '',
      'tmp/': '',
      'wheels/': '',
      'bin/': '',
      'home/.gitconfig':
        '[user]\nname = test\nemail = test@example.org\n[protocol "file"]\nallow = always\n',
    });
    const { bin } = JSON.parse(fs.readFileSync(`${PROJECT}/package.json`, 'utf8'));
    for (const name of Object.keys(bin))
      fs.symlinkSync(path.join(PROJECT, bin[name]), `${this.root}/bin/${name}`);
    fs.symlinkSync(process.execPath, `${this.root}/bin/node`);
    this.program('apt-get', hasThrowawayRoot ? 'exec /usr/bin/apt-get "$@"' : 'exit 99');
    this.program('sudo', 'exit 99');
  }

  async enter() {
    if (!hasThrowawayRoot) return;
    this.holder = spawn(
      'unshare',
      ['--mount', 'bash', '-ec', HOLD_ROOT, 'bash', this.root, PROJECT],
      {
        stdio: ['pipe', 'pipe', 'inherit'],
      },
    );
    const [first] = await Promise.race([
      once(this.holder.stdout, 'data'),
      once(this.holder, 'exit'),
    ]);
    expect(String(first), 'the throwaway root is mounted').toBe('ready\n');
  }

  async leave() {
    this.holder?.stdin.end();
    if (this.holder?.exitCode === null) await once(this.holder, 'exit');
    fs.rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }

  /** The command that runs a bash script in this world. */
  command(script: string) {
    const enter = this.holder ? ['nsenter', `--mount=/proc/${this.holder.pid}/ns/mnt`] : [];
    return [...enter, 'bash', '-c', `cd; ${script}`];
  }

  start(script: string, variables = {}) {
    const [program, ...args] = this.command(script);
    return execa(program, args, {
      env: { ...this.variables, ...variables },
      extendEnv: false,
      reject: false,
      all: true,
      stdin: 'ignore',
      detached: true,
    });
  }

  async sh(script: string, variables = {}) {
    const { exitCode, stdout, stderr, all } = await this.start(script, variables);
    return { status: exitCode, stdout, stderr, all };
  }

  /** Runs a script that must succeed, and returns its stdout. */
  async ok(script: string, variables = {}) {
    const { status, stdout, all } = await this.sh(`set -e; ${script}`, variables);
    expect(status, `${script}\n${all}`).toBe(0);
    return stdout;
  }

  /** Runs a script that must succeed, and returns both of its outputs. */
  says(script: string, variables = {}) {
    return this.ok(`exec 2>&1; ${script}`, variables);
  }

  /** Runs a script that must end with that status, and returns both of its outputs. */
  async fails(script: string, status = 1, variables = {}) {
    const result = await this.sh(script, variables);
    expect(result.status, `${script}\n${result.all}`).toBe(status);
    expect(result.all).not.toMatch(/unexpected fault|^\s+at .*:\d+/m);
    return result.all;
  }

  async json(script: string, variables = {}) {
    return JSON.parse(await this.ok(`${script} --json`, variables));
  }

  /** A name without a slash stands for that target's install.yaml. */
  targets(files: Record<string, string | Buffer>) {
    const named = Object.entries(files).map(([name, content]) => [
      name.includes('/') ? name : `${name}/install.yaml`,
      content,
    ]);
    writeFiles(this.targetsDir, Object.fromEntries(named));
  }

  /** Paths are relative to the home folder. */
  write(files: Record<string, string | Buffer>) {
    writeFiles(this.home, files);
  }

  read(file: string) {
    return fs.readFileSync(path.resolve(this.home, file), 'utf8');
  }

  has(file: string) {
    return fs.lstatSync(path.resolve(this.home, file), { throwIfNoEntry: false }) !== undefined;
  }

  list(dir: string) {
    return this.has(dir) ? fs.readdirSync(path.resolve(this.home, dir)).sort() : [];
  }

  remote(name: string, files: Record<string, string> = { README: name }) {
    return new Remote(this, name, files);
  }

  /** A program on PATH that notes its calls. */
  program(name: string, body: string) {
    writeFiles(this.root, {
      [`bin/${name}`]: `#!/bin/bash\necho "${name} $*" >> ${this.root}/calls.log\n${body}\n`,
    });
  }

  /** The noted calls since the last time. */
  calls() {
    const lines = this.read('../calls.log').split('\n').filter(Boolean);
    fs.truncateSync(`${this.root}/calls.log`);
    return lines;
  }

  /** Makes the machine another OS release. */
  async become(codename: string, id = 'ubuntu') {
    await this.ok(`printf 'ID=${id}\\nVERSION_CODENAME=${codename}\\n' > /usr/lib/os-release`);
  }
}

export async function world({ folder = 'dev', distro = 'jazzy', empty = false } = {}) {
  const made = new World(folder);
  onTestFinished(() => made.leave());
  await made.enter();
  if (empty) return made;
  made.write({
    '.tue/user/envs/dev': `${made.dir}\n`,
    '.tue/user/config/default_env': 'dev\n',
    [`${folder}/.env/setup/user_setup.bash`]: `export TUE_ENV_ROS_DISTRO=${distro}\n`,
  });
  made.targets({ ros1: '', ros2: '' });
  return made;
}
