// The layers that no URL serves: plain folders, and clones without a remote.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { hasSecrets } from '../../base/secrets.js';
import { sortedUnique } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { Places } from '../../environment/places.js';
import { builtInTargetsDir, isOnBuiltInTargets } from '../../environment/targets/catalogs.js';
import { addedLayers, layerAt, writeLayers } from '../../environment/targets/layers.js';
import { planRosData } from '../../environment/targets/ros-data.js';
import {
  isDirectory,
  lstat,
  moveDirectory,
  readText,
  realPath,
  remove,
  setAside,
  writeAtomically,
} from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { RunContext } from '../../installers/run-context.js';
import { BASE_LAYER, Catalog, type Layer } from '../../resolver/catalog.js';
import type { Step } from '../../resolver/step.js';
import type { Lock } from '../../schema/lock.js';
import type { PackManifest } from '../../schema/pack.js';
import { unpack } from '../../vcs/archive/unpack.js';
import { isClone, readClone } from '../../vcs/git/clone-state.js';
import { SHADOW_STORE } from '../../vcs/git/fetch-store.js';
import { GitFetcher } from '../../vcs/git/fetcher.js';
import { Git } from '../../vcs/git/git.js';
import { treeOf } from '../../vcs/shared/tree.js';
import { holdAt } from '../../vcs/version-request.js';
import { copyRecipes } from '../deploy/index.js';
import type { Packing } from './contents.js';

/** In a folder that came from a pack. It holds the digest of the folder's files as they came. */
const PACKED_MARK = '.tue-packed';
const REPRODUCIBLE_TAR = ['--sort=name', '--mtime=@946684800', '--owner=0', '--group=0'];

export type LockedLayer = Layer & Lock['targets'] & { place: string };

/** The base first. */
export function lockedLayers(environment: Environment, lock: Lock, places: Places): LockedLayer[] {
  const base = { name: BASE_LAYER, dir: environment.targetsDir, ...lock.targets };
  const added = lock.layers.map((layer) => ({ ...layer, ...layerAt(environment, layer.name) }));
  return [base, ...added].map((layer) => ({ ...layer, place: places.of(layer.dir) }));
}

/** A clone without a remote goes by its place. */
export function urlOfLayer({ url, place }: LockedLayer): string {
  return url ?? `/${place}`;
}

/** Returns the member of each layer. The built-in targets come with the tool. */
export async function packFolders(packing: Packing): Promise<PackManifest['folders']> {
  const { environment, lock, places, contents, scratch } = packing;
  const { host } = packing.context;
  const folders: PackManifest['folders'] = {};
  for (const { name, dir, commit } of lockedLayers(environment, lock, places)) {
    if (commit !== null || (name === BASE_LAYER && isOnBuiltInTargets(environment))) continue;
    const parent = path.join(scratch, 'layers');
    await copyRecipes(dir, path.join(parent, name), () => false, host);
    remove(path.join(parent, name, PACKED_MARK));
    const member = `targets/${name}.tar`;
    const paths = [`--file=${contents.pathFor(member)}`, `--directory=${parent}`];
    const flags = ['--create', '--force-local', '--numeric-owner', ...REPRODUCIBLE_TAR];
    await host.run(['tar', ...flags, ...paths, '--', name]);
    folders[name] = member;
  }
  return folders;
}

function carriesSecrets(step: Step): boolean {
  if (step.kind === 'checkout') return hasSecrets(step.repository.url);
  if (step.kind === 'apt-key-source') return hasSecrets(JSON.stringify(step.source));
  return 'name' in step && hasSecrets(step.name);
}

/** A plain folder is packed without its secrets. A commit cannot be changed. */
export function warnOfCommittedSecrets(packing: Packing): void {
  const { environment, lock, places, plan, context } = packing;
  const real = (file: string): string => realPath(file) ?? file;
  const clones = lockedLayers(environment, lock, places).filter(({ commit }) => commit !== null);
  const files = plan.steps.filter(carriesSecrets).flatMap(({ origin }) => origin?.file ?? []);
  for (const file of sortedUnique(files)) {
    if (!clones.some(({ dir }) => isInside(real(file), real(dir)))) continue;
    context.host.reporter.warn(`${file} has credentials; what git has committed is in the pack`);
  }
}

function digestOf(dir: string): string {
  const tree = treeOf(realPath(dir) ?? dir, PACKED_MARK);
  return createHash('sha256')
    .update(JSON.stringify([...tree]))
    .digest('hex');
}

async function cloneAt(layer: LockedLayer, commit: string, to: string, host: Host): Promise<void> {
  const clone = { url: urlOfLayer(layer), path: to, staging: `${to}.staging`, store: SHADOW_STORE };
  await new GitFetcher(host, clone).checkoutNow(holdAt(commit));
  if (layer.url === null) await new Git(host, to).run(['remote', 'remove', 'origin']);
}

/** Writes a layer of the pack to the free path `to`. Returns false if the environment has those files already. */
async function unpackLayer(
  layer: LockedLayer,
  { manifest, dir: packDir }: { manifest: PackManifest; dir: string },
  to: string,
  host: Host,
): Promise<boolean> {
  const { name, dir, commit } = layer;
  if (commit !== null) {
    if (isClone(dir) && (await readClone(new Git(host, dir))).head === commit) return false;
    await cloneAt(layer, commit, to, host);
    return true;
  }
  const member = Object.hasOwn(manifest.folders, name) ? manifest.folders[name] : undefined;
  if (member === undefined) return false;
  await unpack(host, { type: 'tar', url: member, file: path.join(packDir, member) }, to);
  const digest = digestOf(to);
  if (isDirectory(dir) && digestOf(dir) === digest) return false;
  writeAtomically(path.join(to, PACKED_MARK), digest);
  return true;
}

/** Deletes a folder only if it is exactly as an earlier pack brought it. */
function makeRoom({ name, dir }: Layer, environment: Environment, { reporter }: Host): void {
  const stats = lstat(dir);
  if (!stats) return;
  const isBuiltIn = name === BASE_LAYER && isOnBuiltInTargets(environment);
  const isUntouched =
    stats.isDirectory() && readText(path.join(dir, PACKED_MARK)) === digestOf(dir);
  if (isBuiltIn || isUntouched) return remove(dir);
  reporter.warn(`the layer '${name}' differs from the pack's, and is kept as ${setAside(dir)}`);
}

/** Gives the environment the pack's copy of each layer that no URL serves. */
export function placeLayers(
  environment: Environment,
  layers: readonly LockedLayer[],
  pack: { manifest: PackManifest; dir: string },
  { host, changes }: RunContext,
): Promise<void> {
  return withScratch(async (scratch) => {
    for (const layer of layers.filter(({ url, commit }) => url === null || commit === null)) {
      const fresh = path.join(scratch, layer.name);
      if (!(await unpackLayer(layer, pack, fresh, host))) continue;
      makeRoom(layer, environment, host);
      moveDirectory(fresh, layer.dir);
      changes.push({ verb: 'wrote', kind: 'file', name: layer.dir });
      const added = addedLayers(environment);
      const isListed = layer.name === BASE_LAYER || added.some(({ name }) => name === layer.name);
      if (!isListed) writeLayers(environment, [...added, layer]);
    }
  }, environment.metaDir);
}

/** The targets as a sync would leave them. A layer that would change is read from a copy among the pack's files. */
export async function previewCatalog(
  pack: { manifest: PackManifest; dir: string },
  environment: Environment,
  lock: Lock,
  context: RunContext,
): Promise<Catalog> {
  const { host } = context;
  const places = new Places(environment, host);
  const layers: Layer[] = [];
  for (const layer of lockedLayers(environment, lock, places)) {
    const copy = path.join(pack.dir, `preview-${layer.name}`);
    const isCopied = await unpackLayer(layer, pack, copy, host);
    const present = isDirectory(layer.dir) ? undefined : builtInTargetsDir();
    layers.push({ name: layer.name, dir: layer.dir, readFrom: isCopied ? copy : present });
  }
  const options = { held: lock, rosDistro: lock.platform.rosDistro ?? undefined };
  const { outcome } = await planRosData(environment, options, places, context);
  return new Catalog(layers, outcome);
}
