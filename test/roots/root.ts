import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { execa } from 'execa';
import { expect, onTestFinished, type TestContext } from 'vitest';
import { shellQuote } from '../../src/base/text.js';
import { PROJECT, world, type World } from '../support/world.js';

/** The status with which make-root says that this machine cannot make a root. */
const CANNOT = 77;

/** A throwaway copy of a real Debian root. Its world lies outside, and holds the archives, wheels and remotes. */
export class Root {
  constructor(
    readonly world: World,
    private readonly holder: number,
  ) {}

  /** Wraps a script, so that the world runs it inside the root as the user robot. */
  asUser(script: string): string {
    const { root } = this.world;
    const command = [
      ...[
        'nsenter',
        `--mount=/proc/${this.holder}/ns/mnt`,
        `--pid=/proc/${this.holder}/ns/pid_for_children`,
      ],
      ...['chroot', `${root}/machine`],
      ...['setpriv', '--reuid=robot', '--regid=robot', '--init-groups'],
      ...[
        'env',
        '-i',
        'HOME=/home/robot',
        'USER=robot',
        'SHELL=/bin/bash',
        'LANG=C.UTF-8',
        'TERM=xterm',
      ],
      `PATH=${root}/prefix/bin:/usr/local/bin:/usr/bin:/bin`,
      ...['PIP_NO_INDEX=1', `PIP_FIND_LINKS=${root}/wheels`],
      ...proxySettings(),
      ...['bash', '-ec', `cd; ${script}`],
    ];
    // git reads no repository that belongs to another user.
    return `chown -R 1000:1000 ${root}/remotes; ${command.map(shellQuote).join(' ')}`;
  }

  /** Runs a script that must succeed, and returns its stdout. */
  ok(script: string): Promise<string> {
    return this.world.ok(this.asUser(script));
  }

  /** Runs a script that must succeed, and returns both of its outputs. */
  says(script: string): Promise<string> {
    return this.world.says(this.asUser(script));
  }

  /** Runs a script that must end with status 1, and returns both of its outputs. */
  fails(script: string): Promise<string> {
    return this.world.fails(this.asUser(script));
  }
}

function proxySettings(): string[] {
  const names = Object.keys(process.env).filter((name) => /^(https?|no)_proxy$/i.test(name));
  return names.map((name) => `${name}=${process.env[name]}`);
}

/** Packs a copy without the prepare script, which would rebuild dist/ under the other tests. */
async function installPackage({ root }: World): Promise<void> {
  const copy = `${root}/package`;
  const { files } = JSON.parse(fs.readFileSync(`${PROJECT}/package.json`, 'utf8'));
  for (const name of ['package.json', ...files]) {
    fs.cpSync(`${PROJECT}/${name}`, `${copy}/${name}`, { recursive: true });
  }
  const npm = execa({
    cwd: copy,
    env: { npm_config_cache: `${root}/npm`, npm_config_update_notifier: 'false' },
  });
  await npm`npm pkg delete scripts`;
  const { stdout: tarball } = await npm`npm pack --silent`;
  await npm`npm install --global --offline --no-audit --prefix ${root}/prefix ./${tarball}`;
}

/** Enters a root, with the packed package installed. Skips the test where this machine cannot make the root. */
export async function enterRoot(context: TestContext, name: string): Promise<Root> {
  const made = await execa(`${import.meta.dirname}/make-root`, [name], { reject: false });
  context.skip(made.exitCode === CANNOT, made.stderr);
  expect(made.exitCode, made.stderr).toBe(0);

  const outside = await world({ empty: true });
  await outside.ok("git config --global safe.directory '*'");
  await installPackage(outside);

  const enter = [`${import.meta.dirname}/enter-root`, made.stdout, outside.root, process.execPath];
  const holder = spawn('unshare', ['--mount', '--pid', '--fork', ...enter], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const ended = once(holder, 'exit');
  onTestFinished(async () => {
    holder.stdin.end();
    await ended;
  });
  const [first] = await Promise.race([once(holder.stdout, 'data'), ended]);
  expect(String(first), 'the root is mounted').toBe('ready\n');
  return new Root(outside, holder.pid);
}
