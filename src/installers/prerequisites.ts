import type { Program } from '../vcs/program.js';

/** The packages that bring each program that a step or a script may need. */
const PREREQUISITES = {
  'add-apt-repository': ['software-properties-common'],
  curl: ['curl', 'ca-certificates'],
  git: ['git', 'ca-certificates'],
  'git-lfs': ['git-lfs'],
  gpg: ['gnupg'],
  jq: ['jq'],
  lsb_release: ['lsb-release'],
  patch: ['patch'],
  python: ['python-is-python3'],
  python3: ['python3'],
  snap: ['snapd'],
  sudo: ['sudo'],
  wget: ['wget', 'ca-certificates'],
} as const;

export type Prerequisite = keyof typeof PREREQUISITES;

export function programOf(program: Prerequisite | Program): Program {
  return typeof program === 'string'
    ? { name: program, packages: PREREQUISITES[program] }
    : program;
}
