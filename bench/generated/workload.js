import path from 'node:path';
import { writeSignedArchive, writeUnsignedArchive, writeWheel } from './packages.js';
import { Random } from './random.js';
import { GIT_SERVER, writeRemote } from './remotes.js';
import { createRoot } from './root.js';
import { SEED } from './shape.js';
import { filesOf } from './sources.js';
import { generateTargets } from './targets.js';

/** Writes into `dir` all that the boxes fetch: the targets, the repositories, the apt archives and the wheels. */
export function generateWorkload(dir) {
  const vendorEntry = writeSignedArchive(path.join(dir, 'vendor'), ['bench-from-vendor']);
  const { files, repositories, debs, wheels } = generateTargets(vendorEntry, new Random(SEED));

  const remotesDir = path.join(dir, 'remotes');
  writeRemote(path.join(remotesDir, 'targets.git'), files);
  for (const repository of repositories) {
    const remote = path.join(remotesDir, `${repository.name}.git`);
    writeRemote(remote, filesOf(repository), repository.branch);
  }
  const wheelsDir = path.join(dir, 'wheels');
  for (const name of wheels) writeWheel(wheelsDir, name);
  const archiveLine = writeUnsignedArchive(path.join(dir, 'apt'), debs);
  // The end of an archive's URL tells which PPA it is.
  const ppaLine = writeUnsignedArchive(path.join(dir, 'bench/git/ubuntu'), ['bench-from-ppa']);

  const served = { remotesDir, wheelsDir, archiveLine, ppaLine };
  return {
    targetsUrl: `${GIT_SERVER}targets.git`,
    createRoot: (rootDir) => createRoot(rootDir, served),
  };
}
