import type { OperatingSystem } from '../host/os.js';
import { Privileges } from '../host/privileges.js';
import type { Host, Outcome } from '../host/process.js';
import { SystemFiles } from '../host/system-files.js';
import type { InstallKind, Repository, StepOf } from '../resolver/step.js';
import type { Program } from '../vcs/program.js';
import type { Fetcher } from '../vcs/source.js';
import type { VersionRequest } from '../vcs/version-request.js';
import { Apt } from './apt/apt.js';
import { programOf, type Prerequisite } from './prerequisites.js';
import { Requirements } from './requirements.js';

export interface Change {
  verb: 'installed' | 'cloned' | 'updated' | 'linked' | 'wrote' | 'removed';
  kind: InstallKind | 'file' | 'patch';
  name: string;
  /** True for a package that this tool installed for its own use. */
  prerequisite?: boolean;
}

/** What a plan tells the installers about its environment and its sources. */
export interface RunEnvironment {
  dir: string;
  workspaceDir: string;
  /** The workspaces of the other environments, which may share clones with this environment. */
  otherWorkspaces: readonly string[];
  versionCacheDir: string;
  rosVersion?: string;
  fetcherOf(repository: Repository): { fetcher: Fetcher; request: VersionRequest };
  /** Whether a target of this run, or an installed target, asks for the clone at that path. */
  isRequired(clone: string): boolean;
}

/** Prepares the pip batches of a plan while earlier batches run. */
export interface PipPreparation {
  /** If planning takes a while, asks for the likely first pip batch, and downloads its wheels. */
  downloadDuringPlanning(firstBatch: () => readonly StepOf<'pip'>[]): void;
  /** Takes the pip batches of the finished plan, in their order. */
  expect(batches: (readonly StepOf<'pip'>[])[]): void;
  /** Asks Python what the next pip batch will ask, loads pip, and then downloads that batch's wheels. */
  look(): void;
  /** Call this when a batch has come, before it asks Python. */
  reach(steps: readonly StepOf<'pip'>[]): Promise<void>;
  /** The folders with wheels for these requirements. Wheels that came under other settings do not count. */
  foldersFor(requirements: readonly string[]): Promise<string[]>;
  /** Runs pip with the process or the compiled modules that were prepared. Without either, runs nothing and returns undefined. */
  runPrepared(args: readonly string[]): Promise<Outcome> | undefined;
}

/** What the installers of one run share: the host, privileges, apt, and the list of changes. */
export class RunContext {
  readonly privileges: Privileges;
  readonly files: SystemFiles;
  readonly apt: Apt;
  readonly requirements = new Requirements();
  readonly changes: Change[] = [];
  /** The targets whose scripts have run. */
  readonly scripts = new Set<string>();
  /** Called before changes are made, so that the journal has them if the run is killed. */
  onIntent?: (changes: readonly Change[]) => void;
  /** Set while a run may download pip packages before their batch. */
  pipAhead?: PipPreparation;
  private readonly foundPrograms = new Set<string>();
  private planned?: RunEnvironment;

  constructor(
    readonly host: Host,
    readonly os: OperatingSystem,
    private readonly findPython: () => string | undefined = () => undefined,
  ) {
    this.privileges = new Privileges(host);
    this.files = new SystemFiles(this.privileges, host.reporter);
    this.apt = new Apt(host, this.privileges, this.files, this.requirements);
  }

  /** The interpreter of the environment's venv. Without a venv, pip installs for the user. */
  get python(): string | undefined {
    return this.findPython();
  }

  /** Planning sets this, so only the steps of a plan may read it. */
  get environment(): RunEnvironment {
    if (!this.planned) throw new Error('a step runs without a plan');
    return this.planned;
  }

  set environment(environment: RunEnvironment) {
    this.planned = environment;
  }

  /** Installs the programs that are not there. */
  async provide(...programs: (Prerequisite | Program)[]): Promise<void> {
    const absent = programs.map(programOf).filter(({ name }) => !this.hasProgram(name));
    await this.providePackages(absent.flatMap(({ packages }) => packages));
  }

  async providePackages(packages: readonly string[]): Promise<void> {
    if (packages.length === 0) return;
    const missing = await this.apt.missing([...new Set(packages)]);
    if (missing.length === 0) return;
    const title = `Installing the prerequisite ${missing.join(', ')}`;
    await this.host.reporter.activity(title, async () => {
      const [rejection] = await this.apt.install(missing);
      if (rejection) throw rejection.error;
    });
    for (const name of missing) {
      this.changes.push({ verb: 'installed', kind: 'system', name, prerequisite: true });
    }
  }

  private hasProgram(name: string): boolean {
    if (!this.foundPrograms.has(name) && this.host.which(name)) this.foundPrograms.add(name);
    return this.foundPrograms.has(name);
  }
}
