// A layer that is a link to a maintainer's own clone. Its recipes count as they stand, committed or
// not, and no run ever pulls or moves that clone.
import path from 'node:path';
import { moveDirectory, readText, remove, writeAtomically, writeLink } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Layer } from '../../resolver/catalog.js';
import type { Snapshot } from '../../schema/snapshot.js';
import { isClone, readClone } from '../../vcs/git/clone-state.js';
import { Git } from '../../vcs/git/git.js';
import { localWorkAt } from '../../vcs/source-types.js';
import { isLocalPath } from '../../vcs/url.js';
import type { Environment } from '../environment.js';
import { layerAt } from './layers.js';
import { placeTargets } from './repository.js';

/** In a clone that stands in for a working folder. It holds that folder's path. */
const STAND_IN_MARK = '.git/tue-working-folder';

/** The user's clone that a location names. A `file://` URL names a remote instead. */
export function workingFolderAt(location: string): string | undefined {
  const dir = resolveUserPath(location);
  return isLocalPath(location) && isClone(dir) ? dir : undefined;
}

function linkedTo(layer: Layer, folder: string): Layer {
  return { name: layer.name, dir: folder, isLinked: true };
}

/** The folder that the layer has to be cloned from, because a lock asks for another commit. */
async function folderToHold(
  layer: Layer,
  held: Snapshot | undefined,
  host: Host,
): Promise<string | undefined> {
  const commit = held?.layers.find(({ name }) => name === layer.name)?.commit;
  if (!layer.isLinked || !commit || !isClone(layer.dir)) return undefined;
  const { head } = await readClone(new Git(host, layer.dir));
  return head === commit ? undefined : layer.dir;
}

/** The working folder that a stand-in gives way to again, unless the stand-in has local work. */
async function folderToReturnTo({ dir }: Layer, host: Host): Promise<string | undefined> {
  const folder = readText(path.join(dir, STAND_IN_MARK))?.replace(/\n$/, '');
  if (folder === undefined || !isClone(folder)) return undefined;
  return (await localWorkAt(host, dir)).length === 0 ? folder : undefined;
}

/** An earlier release cloned a working folder, so edits there count only once they are committed. */
async function noteUnseenEdits({ name, dir, isLinked }: Layer, host: Host): Promise<void> {
  if (isLinked || !isClone(dir)) return;
  const origin = (await readClone(new Git(host, dir))).config.get('remote.origin.url');
  const folder = origin === undefined ? undefined : workingFolderAt(origin);
  if (folder === undefined) return;
  const { stdout } = await new Git(host, folder).attempt(['status', '--porcelain']);
  if (stdout === '') return;
  const advice = `To use that folder as it stands: tue targets remove ${name}; tue targets add ${folder} --name ${name}`;
  host.reporter.info(`the layer '${name}' lacks the uncommitted changes in ${folder}. ${advice}`);
}

/** A sync or a rollback to another commit puts a clone in the place of the link, until the next update. */
export async function arrangeLayer(
  environment: Environment,
  layer: Layer,
  held: Snapshot | undefined,
  context: RunContext,
): Promise<Layer> {
  const { host } = context;
  const place = layerAt(environment, layer.name);
  const toHold = await folderToHold(layer, held, host);
  if (toHold !== undefined) {
    await withScratch(async (scratch) => {
      const clone = path.join(scratch, 'clone');
      await placeTargets(clone, toHold, { metaDir: scratch }, context);
      writeAtomically(path.join(clone, STAND_IN_MARK), `${toHold}\n`);
      remove(place.dir);
      moveDirectory(clone, place.dir);
    }, environment.metaDir);
    const until = `the next install or update follows ${toHold} again`;
    host.reporter.info(`the layer '${layer.name}' is held at another commit; ${until}`);
    return place;
  }
  if (held) return layer;
  const folder = await folderToReturnTo(layer, host);
  if (folder === undefined) {
    await noteUnseenEdits(layer, host);
    return layer;
  }
  remove(place.dir);
  writeLink(folder, place.dir);
  return linkedTo(layer, folder);
}

/** What `arrangeLayer` would give, with any clone in `scratch`. */
export async function previewLayer(
  layer: Layer,
  { held, scratch }: { held?: Snapshot; scratch: string },
  context: RunContext,
): Promise<Layer> {
  const toHold = await folderToHold(layer, held, context.host);
  if (toHold !== undefined) {
    const readFrom = path.join(scratch, `held-${layer.name}`);
    await placeTargets(readFrom, toHold, { metaDir: scratch }, context);
    return { name: layer.name, dir: layer.dir, readFrom };
  }
  const folder = held ? undefined : await folderToReturnTo(layer, context.host);
  return folder === undefined ? layer : linkedTo(layer, folder);
}
