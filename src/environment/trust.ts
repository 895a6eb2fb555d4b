// Whether the hook may activate a project. The record lies outside the project, so no repository can bring one.
import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { askShell } from '../host/calling-shell.js';
import { isFile, lstat, remove, writeAtomically } from '../host/files.js';
import type { Host } from '../host/process.js';
import { refuseSudoOnUserFolders } from '../host/user.js';
import { TRUST_VERSION, trustRecord, type TrustRecord } from '../schema/trust.js';
import { tueDir } from './environment.js';
import type { Project } from './project.js';
import { readStored, writeStored, type Format } from './records/stored.js';
import { digestOf, digestsOf } from './trust-digests.js';

export type TrustState =
  | 'trusted'
  | 'untrusted'
  | 'replaced'
  | 'targets-changed'
  | 'target-files-changed'
  | 'environment-committed';

/** Each follows the project's folder in a sentence. */
export const TRUST_IN_WORDS: Readonly<Record<TrustState, string>> = {
  trusted: 'is trusted',
  untrusted: 'is not trusted',
  replaced: 'is not trusted: it is another clone, or its .tue was deleted',
  'targets-changed': "is not trusted: 'targets' in tue.yaml has changed",
  'target-files-changed': 'is not trusted: files in its targets folder have changed',
  'environment-committed': 'is not trusted: git has changed files in its .tue',
};

const FORMAT: Format<TrustRecord> = {
  what: "the record of a project's trust",
  version: TRUST_VERSION,
  schema: trustRecord,
  hint: "Run 'tue env trust --revoke' in the project, and then trust it again.",
};

export function trustFileOf({ dir }: Project): string {
  return path.join(tueDir(), 'user/trusted', `${digestOf(dir).slice(0, 32)}.json`);
}

/** Each user who trusts the project has a mark of their own. */
function markFile({ environment }: Project, mark: string): string {
  return path.join(environment.dir, 'trust', mark);
}

/** Whether another clone has taken the place of the clone that was trusted. */
export function isReplaced(project: Project): boolean {
  const mark = readStored(trustFileOf(project), FORMAT)?.mark;
  return mark !== undefined && !isFile(markFile(project, mark));
}

export async function trustOf(project: Project, host: Host): Promise<TrustState> {
  const record = readStored(trustFileOf(project), FORMAT);
  if (record?.dir !== project.dir) return 'untrusted';
  // Before git starts: a folder that came as an archive can have any settings in its `.git`.
  if (!isFile(markFile(project, record.mark))) return 'replaced';
  const now = await digestsOf(project, host);
  if (now.targets !== record.digests.targets) return 'targets-changed';
  if (now.targetFiles !== record.digests.targetFiles) return 'target-files-changed';
  return now.committed === record.digests.committed ? 'trusted' : 'environment-committed';
}

/** The mark of this clone. A new mark is made where the clone has none. */
function placeMark(project: Project): string {
  const known = readStored(trustFileOf(project), FORMAT)?.mark;
  if (known !== undefined && isFile(markFile(project, known))) return known;
  const ignoreFile = path.join(project.environment.dir, '.gitignore');
  if (!lstat(ignoreFile)) writeAtomically(ignoreFile, '*\n');
  const mark = randomUUID();
  writeAtomically(markFile(project, mark), '');
  return mark;
}

/** Trusts the project as it is now, and has the calling shell activate it. */
export async function trustProject(project: Project, host: Host): Promise<void> {
  refuseSudoOnUserFolders([tueDir(), project.dir]);
  const digests = await digestsOf(project, host);
  const record: TrustRecord = {
    version: TRUST_VERSION,
    dir: project.dir,
    // The hook in another terminal sees from a changed record that it has to look again.
    time: new Date().toISOString(),
    mark: placeMark(project),
    digests,
  };
  writeStored(trustFileOf(project), record);
  askShell('switch', project.environment.name);
}

export function revokeTrust(project: Project): void {
  remove(trustFileOf(project));
}
