import fs from 'node:fs';
import path from 'node:path';
import { SANDBOX } from './corpus.js';

/** Each program with its Debian package. Without `rows`, every row needs the program. */
const PROGRAMS = [
  { program: 'git', from: 'git' },
  { program: 'curl', from: 'curl' },
  { program: 'gpg', from: 'gnupg' },
  { program: 'ip', from: 'iproute2' },
  { program: 'python3', from: 'python3-venv' },
  { program: 'vcs', from: 'vcstool', rows: ['update', 'status'] },
  { program: 'colcon', from: 'colcon', rows: ['changed'] },
  { program: 'cmake', from: 'cmake', rows: ['changed'] },
  { program: 'sshd', from: 'openssh-server', rows: ['fleet'] },
  { program: 'ansible', from: 'ansible-core', rows: ['fleet'] },
];

export const SYSTEM_PATH = [
  '/usr/local/sbin',
  '/usr/local/bin',
  '/usr/sbin',
  '/usr/bin',
  '/sbin',
  '/bin',
];

function isInstalled(program) {
  return SYSTEM_PATH.some((dir) => fs.existsSync(path.join(dir, program)));
}

/** Throws if this machine cannot run the requested rows. */
export function checkPrerequisites({ rows, corpus }) {
  if (process.getuid() !== 0) throw new Error('The benchmark mounts overlays, so it needs root.');
  if (corpus && !fs.existsSync(SANDBOX)) {
    throw new Error(`--corpus needs the corpus and its sandbox, and ${SANDBOX} is not there.`);
  }
  const needed = PROGRAMS.filter((entry) => entry.rows?.some((row) => rows.includes(row)) ?? true);
  const missing = needed.filter(({ program }) => !isInstalled(program)).map(({ from }) => from);
  if (missing.length > 0) {
    throw new Error(`These rows need more programs: apt-get install ${missing.join(' ')}`);
  }
}
