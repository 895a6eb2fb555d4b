import path from 'node:path';
import { unescape } from 'node:querystring';
import { lines, words } from '../../base/text.js';
import { renameFile } from '../../host/file-operations.js';
import { listDirectory, makeDirectory, remove } from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import type { Outcome } from '../../host/process.js';
import type { Background } from '../background.js';
import type { RunContext } from '../run-context.js';
import type { Bytecode } from './bytecode.js';
import { flagsForFiles, interpreterOf, variablesFor } from './command.js';
import { constraintsFor } from './constraints.js';
import { projectOf } from './names.js';
import { unsatisfied } from './status.js';
import { canUseUv, uvResolvingFlags } from './uv.js';

/** Among the wheels of one version, pip takes the highest build tag. Without a tag it would prefer the index's copy. */
const BUILD_TAG = '999999999';

/** A wheel's name is NAME-VERSION[-BUILD]-PYTHON-ABI-PLATFORM.whl. */
function withBuildTag(wheel: string): string {
  const parts = wheel.split('-');
  return [...parts.slice(0, 2), BUILD_TAG, ...parts.slice(-3)].join('-');
}

/** The position of the requirement that pip found no wheel for, or -1. */
function culpritIn({ stderr }: Outcome, requirements: readonly string[]): number {
  const [, culprit = ''] = /No matching distribution found for (\S+)/.exec(stderr) ?? [];
  return requirements.map(projectOf).indexOf(projectOf(culprit));
}

/** Downloads the wheels of one batch, and of the dependencies that are not installed. Runs no package's code. */
export class WheelDownload {
  /** For pip's `--find-links`. It stays empty with uv, which keeps the wheels in its own cache. */
  readonly wheelsDir: string;
  /** Set when the batch has come. No further program starts then. */
  isDue = false;
  private readonly triedProjects = new Set<string>();

  constructor(
    private readonly context: RunContext,
    private readonly background: Background,
    private readonly dir: string,
    private readonly bytecode: Bytecode,
  ) {
    this.wheelsDir = path.join(dir, 'wheels');
  }

  /** Each requirement is a name, perhaps with a range. */
  async run(requirements: readonly string[]): Promise<void> {
    const { host, python } = this.context;
    let lacking = await this.lackingOf(requirements);
    if (lacking.length === 0) return;
    const { ofTargets, ofPackages } = await constraintsFor(lacking, this.context);
    const constraint = [...ofTargets, ...ofPackages];
    makeDirectory(this.dir);
    if (python && canUseUv(host, python)) return this.fillUvCache(python, lacking, constraint);
    const flags = flagsForFiles({ constraint }, this.dir);
    while (lacking.length > 0) {
      for (const requirement of lacking) this.triedProjects.add(projectOf(requirement));
      const wheels = await this.download(lacking, flags);
      if (!this.isOver) this.bytecode.compile(wheels);
      lacking = await this.lackingOf(await this.needsOf(wheels));
    }
  }

  private get isOver(): boolean {
    return this.isDue || this.background.hasEnded;
  }

  private async lackingOf(requirements: readonly string[]): Promise<string[]> {
    const untried = requirements.filter((one) => !this.triedProjects.has(projectOf(one)));
    if (untried.length === 0 || this.isOver) return [];
    const { lacking } = await unsatisfied(this.context.host, interpreterOf(this.context), untried);
    return untried.filter((requirement) => lacking.has(requirement));
  }

  private async needsOf(wheels: readonly string[]): Promise<string[]> {
    if (wheels.length === 0 || this.isOver) return [];
    const script = [interpreterOf(this.context), '-B', packageFile('shell/wheel-needs.py')];
    const { stdout } = await this.background.attempt([...script, ...wheels]);
    return [...new Set(lines(stdout))];
  }

  /** pip may not follow dependencies here: it builds a dependency with a URL, even with `--only-binary`. */
  private async download(
    requirements: readonly string[],
    flags: readonly string[],
  ): Promise<string[]> {
    if (requirements.length === 0 || this.isOver) return [];
    const arrivals = path.join(this.dir, 'arrivals');
    const pip = [interpreterOf(this.context), '-m', 'pip', 'download', '--retries=0'];
    const command = [...pip, '--no-deps', '--only-binary=:all:', `--dest=${arrivals}`, ...flags];
    // A pip that is ended leaves its temporary files behind.
    const variables = { ...variablesFor(this.context), TMPDIR: this.dir };
    const outcome = await this.background.attempt([...command, '--', ...requirements], {
      cwd: '/',
      variables,
    });
    if (outcome.status === 0) return this.keepWheels(arrivals, outcome);
    const culprit = culpritIn(outcome, requirements);
    if (culprit < 0) return [];
    const before = await this.download(requirements.slice(0, culprit), flags);
    return [...before, ...(await this.download(requirements.slice(culprit + 1), flags))];
  }

  /** Keeps only what pip says it took from a server. An earlier step may still replace a wheel in a local folder. */
  private keepWheels(arrivals: string, { stdout }: Outcome): string[] {
    const fetched = lines(stdout).filter((line) => /^\s*(Downloading|Using cached) /.test(line));
    const report = unescape(fetched.join('\n'));
    const wheels = listDirectory(arrivals).filter(
      (name) => name.endsWith('.whl') && report.includes(name),
    );
    const kept = wheels.map((wheel) => {
      const file = path.join(this.wheelsDir, withBuildTag(wheel));
      makeDirectory(this.wheelsDir);
      renameFile(path.join(arrivals, wheel), file);
      return file;
    });
    remove(arrivals);
    return kept;
  }

  /** uv has no command that only downloads. An installation into a folder of ours fills its cache. */
  private async fillUvCache(
    python: string,
    requirements: readonly string[],
    constraints: readonly string[],
  ): Promise<void> {
    const flags = await uvResolvingFlags(
      this.context.host,
      python,
      { requirements, constraints },
      this.dir,
    );
    const target = path.join(this.dir, 'unpacked');
    const command = ['uv', 'pip', 'install', '--no-build', `--target=${target}`, ...flags];
    let left = requirements;
    while (left.length > 0 && !this.isOver) {
      const { status, stderr } = await this.background.attempt([...command, '--', ...left], {
        cwd: '/',
      });
      const mentioned = new Set(words(stderr).map(projectOf));
      const others = left.filter((requirement) => !mentioned.has(projectOf(requirement)));
      if (status === 0 || others.length === left.length) break;
      left = others;
    }
    remove(target);
  }
}
