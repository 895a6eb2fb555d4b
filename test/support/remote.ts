import { execFileSync } from 'node:child_process';
import path from 'node:path';
import type { World } from './world.js';
import { writeFiles } from './write-files.js';

/** A git repository to clone from. */
export class Remote {
  readonly dir: string;
  readonly url: string;
  /** Where the environment `dev` keeps its clone. */
  readonly clone: string;

  constructor(
    private readonly world: World,
    name: string,
    files: Record<string, string>,
  ) {
    this.dir = path.join(world.root, 'remotes', name);
    this.url = `file://${this.dir}`;
    this.clone = path.join(world.dir, 'repos/local', this.dir);
    writeFiles(this.dir, { './': '' });
    this.git('init', '--quiet', '--initial-branch=main');
    this.git('config', 'uploadpack.allowFilter', 'true');
    // A partial clone asks for single files, which git 2.25 serves only with this setting.
    if (process.env.TEST_OLD_PROGRAMS) this.git('config', 'uploadpack.allowAnySHA1InWant', 'true');
    this.commit(files);
  }

  git(...args: string[]) {
    return this.gitIn(this.dir, args);
  }

  inClone(...args: string[]) {
    return this.gitIn(this.clone, args);
  }

  /** Returns the commit. */
  commit(files: Record<string, string>, message = 'Change') {
    return this.commitIn(this.dir, files, message);
  }

  commitInClone(files: Record<string, string>) {
    return this.commitIn(this.clone, files, 'Local work');
  }

  branch(name: string, files: Record<string, string>) {
    this.git('checkout', '--quiet', '-B', name);
    const commit = this.commit(files);
    this.git('checkout', '--quiet', 'main');
    return commit;
  }

  head() {
    return this.inClone('rev-parse', 'HEAD');
  }

  private commitIn(dir: string, files: Record<string, string>, message: string) {
    writeFiles(dir, files);
    this.gitIn(dir, ['add', '--all']);
    this.gitIn(dir, ['commit', '--quiet', '--allow-empty', '--message', message]);
    return this.gitIn(dir, ['rev-parse', 'HEAD']);
  }

  private gitIn(dir: string, args: string[]) {
    const env = { ...this.world.variables, PATH: '/usr/bin:/bin' };
    return execFileSync('git', ['-C', dir, ...args], {
      env,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  }
}
