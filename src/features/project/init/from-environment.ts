// `tue init --from-env`: what an environment has, as a project would ask for it.
import { filterRecord } from '../../../base/records.js';
import { someOf } from '../../../base/text.js';
import type { Environment } from '../../../environment/environment.js';
import { Places } from '../../../environment/places.js';
import { standingOf } from '../../../environment/records/snapshot.js';
import {
  BUILT_IN,
  builtInTargetsDir,
  layersToRead,
} from '../../../environment/targets/catalogs.js';
import { underlaysOf } from '../../../environment/underlays.js';
import { readText, realPath } from '../../../host/files.js';
import { isInside } from '../../../host/paths.js';
import type { Host } from '../../../host/process.js';
import type { Reporter } from '../../../host/reporter.js';
import type { Layer } from '../../../resolver/catalog.js';
import { runContextIn } from '../../../run/context.js';
import type { Lock } from '../../../schema/lock.js';
import { isClone, readClone } from '../../../vcs/git/clone-state.js';
import { Git } from '../../../vcs/git/git.js';
import { publicationOf } from '../../../vcs/git/remotes.js';
import { isLocalPath } from '../../../vcs/url.js';
import { lockOf } from '../../lock/index.js';
import { portableFolder } from './adopted.js';

export interface FromEnvironment {
  targets: string[];
  /** The environment's commits and package versions. */
  lock: Lock;
}

const NOT_HELD = { url: null, commit: null };

/** The project gets clones of its own, which cannot have a commit that was never pushed. */
async function isUnpushed(dir: string, host: Host): Promise<boolean> {
  if (!isClone(dir)) return false;
  const git = new Git(host, dir);
  return (await publicationOf(git, await readClone(git), true)).lacking !== undefined;
}

async function locationOf(layer: Layer, projectDir: string, host: Host): Promise<string> {
  const given = layer.readFrom ?? layer.dir;
  const folder = realPath(given) ?? given;
  if (folder === realPath(builtInTargetsDir())) return BUILT_IN;
  const { url } = await standingOf(folder, host);
  const isOwnFolder = layer.isLinked === true && isInside(folder, projectDir);
  if (url === null || isOwnFolder) return portableFolder(folder, projectDir, host.reporter);
  return isLocalPath(url) ? portableFolder(url, projectDir, host.reporter) : url;
}

/** A setting may be a secret, so only names are shown, and none goes into the project. */
function tellWhatStays(environment: Environment, reporter: Reporter): void {
  const exports = (readText(environment.userSetupFile) ?? '').matchAll(/^\s*export (\w+)=/gm);
  const names = [...exports].flatMap(([, name = '']) => (/^TUE_ENV_ROS_/.test(name) ? [] : name));
  if (names.length > 0) {
    reporter.info(`settings stay behind: ${someOf(names)}; 'tue env config set' adds one`);
  }
  if (underlaysOf(environment).length > 0) {
    reporter.info("underlays stay behind; 'tue env underlay add' adds one");
  }
}

export async function adoptEnvironment(
  environment: Environment,
  projectDir: string,
  reporter: Reporter,
): Promise<FromEnvironment> {
  const context = await runContextIn(environment, reporter);
  const { host } = context;
  const current = await lockOf(environment, context);
  const targets: string[] = [];
  const layers: Lock['layers'] = [];
  const unpushed: string[] = [];
  for (const layer of layersToRead(environment)) {
    const { name, dir } = layer;
    targets.push(await locationOf(layer, projectDir, host));
    const isLost = await isUnpushed(dir, host);
    if (isLost) unpushed.push(`the layer '${name}'`);
    layers.push({ name, ...(isLost ? NOT_HELD : await standingOf(dir, host)) });
  }
  const places = new Places(environment, host);
  for (const place of Object.keys(current.sources)) {
    if (await isUnpushed(places.at(place), host)) unpushed.push(place);
  }
  if (unpushed.length > 0) {
    reporter.warn(`commits that are on no remote stay behind, in ${someOf(unpushed)}`);
  }
  tellWhatStays(environment, reporter);

  const [{ url, commit } = NOT_HELD, ...added] = layers;
  const sources = filterRecord(current.sources, (_, place) => !unpushed.includes(place));
  const isUsual = targets.length === 1 && targets[0] === BUILT_IN;
  return {
    targets: isUsual ? [] : targets,
    lock: { ...current, targets: { url, commit }, layers: added, sources, coverage: 'partial' },
  };
}
