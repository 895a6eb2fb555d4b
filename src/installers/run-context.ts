import type { OperatingSystem } from '../host/os.js';
import { Privileges } from '../host/privileges.js';
import type { Host } from '../host/process.js';
import { SystemFiles } from '../host/system-files.js';
import type { Repository, InstallKind } from '../resolver/step.js';
import type { Fetcher } from '../vcs/source.js';
import type { VersionRequest } from '../vcs/version-request.js';
import { Apt } from './apt/apt.js';
import { Requirements } from './requirements.js';

export interface Change {
  verb: 'installed' | 'cloned' | 'updated' | 'linked' | 'wrote' | 'removed';
  kind: InstallKind | 'file' | 'patch';
  name: string;
  /** Installed for this tool's own sake. */
  prerequisite?: boolean;
}

/** What a plan tells the installers about its environment and its sources. */
export interface RunEnvironment {
  dir: string;
  workspaceDir: string;
  /** Those of the other environments, which may share clones with this one. */
  otherWorkspaces: readonly string[];
  versionCacheDir: string;
  rosVersion?: string;
  fetcherOf(repository: Repository): { fetcher: Fetcher; request: VersionRequest };
  /** Whether a target, in this run or a recorded one, asks for the clone at that path. */
  isRequired(clone: string): boolean;
}

/** The packages that bring each program that a step or a script may need. */
export const PREREQUISITES = {
  'add-apt-repository': ['software-properties-common'],
  brz: ['brz'],
  bzip2: ['bzip2'],
  curl: ['curl', 'ca-certificates'],
  git: ['git', 'ca-certificates'],
  gpg: ['gnupg'],
  hg: ['mercurial'],
  jq: ['jq'],
  lsb_release: ['lsb-release'],
  patch: ['patch'],
  python: ['python-is-python3'],
  python3: ['python3'],
  snap: ['snapd'],
  ssh: ['openssh-client'],
  sudo: ['sudo'],
  svn: ['subversion'],
  tar: ['tar'],
  unzip: ['unzip'],
  wget: ['wget', 'ca-certificates'],
  xz: ['xz-utils'],
  zstd: ['zstd'],
} as const;
export type Prerequisite = keyof typeof PREREQUISITES;

const CLIENT_PROGRAMS = {
  git: 'git',
  hg: 'hg',
  svn: 'svn',
  bzr: 'brz',
  tar: 'tar',
  zip: 'unzip',
} as const;

/** The programs without which a source cannot be fetched. */
export function programsFor({ type = 'git', url }: Repository): Prerequisite[] {
  const needs: [isNeeded: boolean, program: Prerequisite][] = [
    [true, CLIENT_PROGRAMS[type]],
    [(type === 'tar' || type === 'zip') && !url.startsWith('/'), 'curl'],
    [type === 'tar' && /\.t?bz2?(\?|$)/.test(url), 'bzip2'],
    [type === 'tar' && /\.t?xz(\?|$)/.test(url), 'xz'],
    [type === 'tar' && /\.t?zst(\?|$)/.test(url), 'zstd'],
    [/^(svn|bzr)\+ssh:/.test(url), 'ssh'],
  ];
  return needs.flatMap(([isNeeded, program]) => (isNeeded ? [program] : []));
}

/** What the installers of one run share: the host, its privileges, its apt, and what the run has changed. */
export class RunContext {
  readonly privileges: Privileges;
  readonly files: SystemFiles;
  readonly apt: Apt;
  readonly requirements = new Requirements();
  private readonly found = new Set<Prerequisite>();
  readonly changes: Change[] = [];
  /** The targets whose scripts have run. */
  readonly scripts = new Set<string>();
  /** Hears of changes before they are made. */
  onIntent?: (changes: readonly Change[]) => void;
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

  /** Only the steps of a plan may ask for this. */
  get environment(): RunEnvironment {
    if (!this.planned) throw new Error('a step runs without a plan');
    return this.planned;
  }

  set environment(environment: RunEnvironment) {
    this.planned = environment;
  }

  /** Installs the programs that are not there. */
  async provide(...programs: Prerequisite[]): Promise<void> {
    const absent = programs.filter(
      (program) =>
        !this.found.has(program) && !(this.host.which(program) && this.found.add(program)),
    );
    await this.providePackages(absent.flatMap((program) => PREREQUISITES[program]));
  }

  async providePackages(packages: readonly string[]): Promise<void> {
    const missing = packages.length > 0 ? await this.apt.missing([...new Set(packages)]) : [];
    if (missing.length === 0) return;
    await this.host.reporter.activity(
      `Installing the prerequisite ${missing.join(', ')}`,
      async () => {
        const [rejection] = await this.apt.install(missing);
        if (rejection) throw rejection.error;
      },
    );
    this.changes.push(
      ...missing.map((name): Change => ({
        verb: 'installed',
        kind: 'system',
        name,
        prerequisite: true,
      })),
    );
  }
}
