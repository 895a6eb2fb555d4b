// The environment of one run of `tue ci`. It is made anew each time, so that nothing which an
// earlier run built or installed can let a broken checkout pass.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { shellQuote } from '../../base/text.js';
import { USUAL_VENV } from '../../environment/create.js';
import { environmentAt, type Environment } from '../../environment/environment.js';
import { useUnlisted } from '../../environment/registry.js';
import { BUILT_IN, isOnBuiltInTargets, openCatalog } from '../../environment/targets/catalogs.js';
import { layerAt, layersFileOf, writeLayers } from '../../environment/targets/layers.js';
import { initTargets, placeTargets } from '../../environment/targets/repository.js';
import {
  onDemandSetting,
  rosDataFilesOf,
  setOnDemand,
} from '../../environment/targets/ros-data.js';
import { createVenv } from '../../environment/venv.js';
import {
  copy,
  exists,
  listDirectory,
  makeDirectory,
  realPath,
  remove,
  writeAtomically,
} from '../../host/files.js';
import { cacheDir } from '../../host/paths.js';
import type { RunContext } from '../../installers/run-context.js';
import { BASE_LAYER, type Layer } from '../../resolver/catalog.js';
import { isClone, readClone } from '../../vcs/git/clone-state.js';
import { Git } from '../../vcs/git/git.js';
import { localWorkAt } from '../../vcs/source-types.js';
import type { ProjectFile } from '../../schema/project.js';
import { wantedLayers } from '../project/index.js';
import type { Model } from './model.js';

export interface CiWorkspace {
  dir: string;
  environment: Environment;
  /** The copy of the checkout. */
  sourcesDir: string;
}

const NAME = 'tue-ci';

/** The path is the same in every run on one checkout, which ccache needs for its hits. */
export function workspaceFor(root: string, { rosDistro }: Model): CiWorkspace {
  const hash = createHash('sha256').update(`${root}\0${rosDistro}`).digest('hex').slice(0, 8);
  const label = path.basename(root).replace(/[^\w.-]/g, '_');
  const dir = path.join(cacheDir(), 'ci', `${label}-${hash}`);
  return {
    dir,
    environment: environmentAt(NAME, path.join(dir, 'env')),
    sourcesDir: path.join(dir, 'checkout'),
  };
}

/** The user's own settings hold, apart from where the clones are: those are never shared. */
function writeSettings({ userSetupFile, dir }: Environment, model: Model): void {
  const inherited = model.environment?.userSetupFile;
  const settings = {
    TUE_ENV_REPOS_DIR: path.join(dir, 'repos'),
    TUE_ENV_ROS_DISTRO: model.rosDistro,
    TUE_ENV_ROS_VERSION: model.rosVersion,
    // A developer's run then reads the recipes as a job does, `.ci_ignore` included.
    CI: 'true',
  };
  const lines = Object.entries(settings).map(
    ([name, text]) => `export ${name}=${shellQuote(text)}`,
  );
  if (inherited) lines.unshift(`_tue_source ${shellQuote(inherited)}`);
  writeAtomically(userSetupFile, `${lines.join('\n')}\n`);
}

function copyWithoutGit(from: string, to: string): void {
  const real = realPath(from) ?? from;
  makeDirectory(to);
  for (const name of listDirectory(real).filter((entry) => !['.git', '.tue'].includes(entry))) {
    copy(path.join(real, name), path.join(to, name));
  }
}

/** A layer is cloned anew from its remote. A layer with the user's own work is copied as it is. */
async function inheritLayer(layer: Layer, own: Environment, context: RunContext): Promise<void> {
  const { host } = context;
  const dir = layer.name === BASE_LAYER ? own.targetsDir : layerAt(own, layer.name).dir;
  const clone = isClone(layer.dir) ? await readClone(new Git(host, layer.dir)) : undefined;
  const url = clone?.config.get('remote.origin.url');
  if (url === undefined || layer.isLinked) return copyWithoutGit(layer.readFrom ?? layer.dir, dir);

  const work = await localWorkAt(host, layer.dir);
  if (work.length > 0) {
    host.reporter.info(`${layer.dir} has ${work.join(', ')}, so its recipes are used as they are`);
    return copyWithoutGit(layer.dir, dir);
  }
  await placeTargets(dir, url, own, context);
  // If the remote no longer has the user's branch, the new clone stays on the default branch.
  const branch = clone?.branch;
  if (branch) await new Git(host, dir).attempt(['checkout', '--quiet', branch, '--']);
}

/** A folder is copied, so that no run can pull the project's own repository. */
async function placeLayersOf(
  file: ProjectFile,
  own: Environment,
  context: RunContext,
): Promise<void> {
  const layers = wantedLayers(file).map((layer) => ({
    ...layer,
    dir: layer.name === BASE_LAYER ? own.targetsDir : layerAt(own, layer.name).dir,
  }));
  for (const { dir, location, isFolder } of layers) {
    if (isFolder) copyWithoutGit(location, dir);
    else await placeTargets(dir, location, own, context);
  }
  writeLayers(own, layers.slice(1));
  setOnDemand(own, 'on-any-targets');
}

async function inheritTargets(own: Environment, model: Model, context: RunContext): Promise<void> {
  const { environment, project, targetsUrl } = model;
  if (project && targetsUrl === undefined) return placeLayersOf(project, own, context);
  if (!environment || targetsUrl !== undefined) {
    await initTargets(own, targetsUrl ?? BUILT_IN, context);
    // There is no environment that the user could add ROS's data to.
    setOnDemand(own, 'on-any-targets');
    return;
  }
  for (const layer of openCatalog(environment).layers) await inheritLayer(layer, own, context);
  const lists = [layersFileOf(environment), environment.underlaysFile];
  for (const file of [...lists, ...rosDataFilesOf(environment)].filter(exists)) {
    copy(file, path.join(own.metaDir, path.relative(environment.metaDir, file)));
  }
  const wantsData = isOnBuiltInTargets(environment) && onDemandSetting(environment) !== 'never';
  // The workspace has a copy of the built-in targets, which no run can tell from other targets.
  if (wantsData) setOnDemand(own, 'on-any-targets');
}

/** Empties the workspace, and gives its environment the model's settings. */
export function resetWorkspace({ dir, environment }: CiWorkspace, model: Model): void {
  for (const name of listDirectory(dir)) remove(path.join(dir, name));
  writeSettings(environment, model);
  useUnlisted(environment);
}

/** Gives the environment its recipes, and a venv, so that pip leaves the user's packages alone. */
export async function fillEnvironment(
  environment: Environment,
  model: Model,
  context: RunContext,
): Promise<void> {
  await inheritTargets(environment, model, context);
  await createVenv(environment, USUAL_VENV, context);
}
