import path from 'node:path';
import { HOSTS } from '../hosts.js';
import { inFolder, spreadContent } from './content.js';
import {
  writeProjectPage,
  writeRelease,
  writeSignedArchive,
  writeUnsignedArchive,
  writeWheel,
} from './packages.js';
import { Random } from './random.js';
import { GIT_SERVER, writeRemote } from './remotes.js';
import { createRoot } from './root.js';
import { CONTENT, SEED } from './shape.js';
import { filesOf } from './sources.js';
import { generateTargets } from './targets.js';

const NO_CONTENT = { sourceFiles: 0, binaryFiles: 0 };

/** The end of an archive's URL tells which PPA it is. */
const PPA = 'bench/git/ubuntu';

/** Writes into `dir` all that the boxes fetch: the targets, the repositories, the apt archives and the wheels. */
function writeWorkload(dir, { content, aptUrl, gitUrl, pipVariables }) {
  const place = (folder) => ({ dir: path.join(dir, folder), url: `${aptUrl}/${folder}` });
  const vendorEntry = writeSignedArchive(place('vendor'), ['bench-from-vendor']);
  const random = new Random(SEED);
  const { files, repositories, debs, wheels } = generateTargets(vendorEntry, random);
  const contentOf = (kind, names) => spreadContent(content[kind] ?? NO_CONTENT, names, random);

  writeRemote(path.join(dir, 'remotes/targets.git'), files);
  const sourcesOf = contentOf(
    'repositories',
    repositories.map(({ name }) => name),
  );
  for (const repository of repositories) {
    const remote = path.join(dir, 'remotes', `${repository.name}.git`);
    const sources = inFolder('src', sourcesOf(repository.name));
    writeRemote(remote, { ...filesOf(repository), ...sources }, repository.branch);
  }
  const modulesOf = contentOf('wheels', wheels);
  for (const name of wheels) writeWheel(path.join(dir, 'wheels'), name, modulesOf(name));
  const archiveLine = writeUnsignedArchive(place('apt'), debs, contentOf('debs', debs));
  const ppaLine = writeUnsignedArchive(place(PPA), ['bench-from-ppa']);

  const served = { gitUrl, pipVariables, archiveLine, ppaLine };
  return {
    dir,
    wheels,
    targetsUrl: `${GIT_SERVER}targets.git`,
    createRoot: (rootDir) => createRoot(rootDir, served),
  };
}

/** Empty packages, which the boxes read from `dir`. */
export function generateWorkload(dir) {
  return writeWorkload(dir, {
    content: {},
    aptUrl: `file://${dir}`,
    gitUrl: `ssh://git.example.org${dir}/remotes/`,
    pipVariables: { PIP_NO_INDEX: '1', PIP_FIND_LINKS: path.join(dir, 'wheels') },
  });
}

/** The same targets with packages of real sizes, which the boxes fetch from the hosts. */
export function generateServedWorkload(dir) {
  const workload = writeWorkload(dir, {
    content: CONTENT,
    aptUrl: `http://${HOSTS.apt.name}`,
    gitUrl: `http://${HOSTS.git.name}/remotes/`,
    pipVariables: {
      PIP_INDEX_URL: `http://${HOSTS.pip.name}/wheels/simple/`,
      PIP_TRUSTED_HOST: HOSTS.pip.name,
      // The floor uses pip, also on a machine that has uv.
      TUE_ENV_USE_UV: 'false',
    },
  });
  for (const archive of ['apt', PPA]) writeRelease(path.join(dir, archive));
  for (const name of workload.wheels) writeProjectPage(path.join(dir, 'wheels'), name);
  return workload;
}
