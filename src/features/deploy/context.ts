import path from 'node:path';
import * as z from 'zod';
import { TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import { scriptWithoutSecrets } from '../../base/secrets.js';
import { sortedUnique } from '../../base/text.js';
import { readStored, writeStored, type Format } from '../../environment/records/stored.js';
import {
  copy,
  isDirectory,
  listDirectory,
  lstat,
  makeDirectory,
  moveDirectory,
  realPath,
  remove,
  writeAtomically,
} from '../../host/files.js';
import { isInside, packageFile, resolveUserPath } from '../../host/paths.js';
import { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { KINDS } from '../../installers/kinds.js';
import { BASE_LAYER } from '../../resolver/catalog.js';
import { stepsOf } from '../../resolver/plan.js';
import { isUrl } from '../../ros/data-files.js';
import type { Lock } from '../../schema/lock.js';
import { isLocalPath } from '../../vcs/url.js';
import { lockFileOf, noPackages } from '../lock/index.js';
import { copyCleanFile, copyRecipes } from './context-files.js';
import { planImage, type Contents, type ImagePlan } from './context-plan.js';
import { toolFor } from './context-tool.js';
import { baseImage, dockerfile, IMAGE_DIR, TOOL_FILE } from './dockerfile.js';

export interface ContextRequest extends Contents {
  base?: string;
  arch?: string;
  release?: string;
  ssh: boolean;
  runtimePackages: readonly string[];
}

export interface BuildContext {
  dir: string;
  base: string;
  architecture: string;
  targets: string[];
  packages: string[];
  /** Whether its clones go over SSH. */
  ssh: boolean;
  /** Whether it has sources that no lock holds at a commit. */
  followsBranches: boolean;
}

const MARK = '.tue-context.json';
const SCRIPTS = ['gather.bash', 'runtime-packages.bash'];
const ENTRIES = ['Dockerfile', TOOL_FILE, 'tue.lock', 'packages', 'recipes', ...SCRIPTS];
const FORMAT: Format<{ version: 1 }> = {
  what: 'the mark of a build context',
  version: 1,
  schema: z.object({ version: z.literal(1) }),
  hint: 'Choose another folder.',
};
/** What the tool itself needs. Here, they are not installed again after each change of a source. */
const PREREQUISITES = ['ca-certificates', 'git', 'openssh-client', 'python3-venv'];
const NO_CLONE = { url: null, commit: null };

function checkFolder(dir: string): void {
  if (!lstat(dir) || (isDirectory(dir) && listDirectory(dir).length === 0)) return;
  if (readStored(path.join(dir, MARK), FORMAT)) return;
  throw new TueError('file', `${dir} exists and is not a build context`, {
    hint: 'Choose another with --output.',
  });
}

function warnOfLocalThings({ plan, catalog }: ImagePlan, reporter: Reporter): void {
  const checkouts = stepsOf(plan, 'checkout');
  const urls = checkouts
    .map(({ repository }) => repository.url)
    .filter((url) => isLocalPath(url) || /^file:/.test(url));
  const known = [...catalog.layers.map(({ dir }) => dir), ...checkouts.map(({ name }) => name)];
  const folders = stepsOf(plan, 'link')
    .map(({ destination }) => destination)
    .filter((folder) => !known.some((dir) => isInside(folder, dir)));
  for (const place of sortedUnique([...urls, ...folders])) {
    reporter.warn(`${place} is on this machine; the build fails unless the base image has it too`);
  }
  for (const { name, label, worksInImage } of KINDS.packages) {
    if (worksInImage || stepsOf(plan, name).length === 0) continue;
    reporter.warn(`these targets have ${label.plural}, which cannot be installed in an image`);
  }
}

function writeJson(file: string, value: unknown): void {
  const clean = (_: string, one: unknown): unknown =>
    typeof one === 'string' ? scriptWithoutSecrets(one) : one;
  writeAtomically(file, `${JSON.stringify(value, clean, 2)}\n`);
}

function writeLock(dir: string, lock: Lock): void {
  writeJson(path.join(dir, 'tue.lock'), lockFileOf(lock));
}

/** A target of its own with all that apt does, and a lock for it that says nothing of sources. */
function writePackages(dir: string, { plan, lock }: ImagePlan, packages: readonly string[]): void {
  const archives = [
    ...stepsOf(plan, 'apt-key-source').map(({ source }) => ({ type: 'apt-key-source', ...source })),
    ...stepsOf(plan, 'ppa').map(({ name }) => ({ type: 'ppa', name })),
  ];
  writeJson(path.join(dir, 'apt/install.yaml'), [
    ...new Map(archives.map((entry) => [JSON.stringify(entry), entry])).values(),
    ...packages.map((name) => ({ type: 'system', name })),
  ]);
  writeLock(dir, {
    platform: lock.platform,
    date: lock.date,
    // This stage has the tool's prerequisites too, and lacks what scripts ask for.
    coverage: 'named',
    requested: ['apt'],
    dependencies: [],
    targets: NO_CLONE,
    layers: [],
    sources: {},
    packages: { ...noPackages(), system: lock.packages.system ?? {} },
  });
}

/** The recipes go along as plain folders, so the lock names no repository for them. */
async function writeRecipes(
  dir: string,
  { lock, catalog }: ImagePlan,
  output: string,
  host: Host,
): Promise<void> {
  for (const { name, dir: own, readFrom = own } of catalog.layers) {
    const to = path.join(dir, 'recipes', name === BASE_LAYER ? name : `layers/${name}`);
    await copyRecipes(
      readFrom,
      to,
      (folder) => folder === output || lstat(path.join(folder, MARK)) !== undefined,
      host,
    );
  }
  const rosData = lock.rosData?.map((layer) => {
    if (isUrl(layer.location)) return layer;
    const file = `recipes/rosdep/${layer.name}.yaml`;
    const remark = copyCleanFile(layer.location, path.join(dir, file));
    if (remark) host.reporter.warn(`${layer.location} ${remark}`);
    return { ...layer, location: `${IMAGE_DIR}/${file}` };
  });
  writeLock(dir, {
    ...lock,
    rosData,
    targets: NO_CLONE,
    layers: lock.layers.map(({ name }) => ({ name, ...NO_CLONE })),
  });
}

/** Of the user's settings, which may hold secrets, only the switches for SSH go along. */
function sshSettings({ variables }: ImagePlan, ssh: boolean): Record<string, string> {
  const all = { ...variables, ...(ssh && { TUE_ENV_GIT_USE_SSH: 'true' }) };
  const names = ['GIT', 'GITHUB', 'GITLAB'].map((forge) => `TUE_ENV_${forge}_USE_SSH`);
  const switches = Object.entries(all).filter(([name]) => names.includes(name));
  return Object.fromEntries(switches.map(([name, value]) => [name, `${value === 'true'}`]));
}

function checkRequest({ runtimePackages, lock, targets }: ContextRequest): void {
  const unfit = runtimePackages.find((name) => !/^[a-z0-9][\w.+:=~-]*$/.test(name));
  if (unfit !== undefined) {
    throw new TueError('usage', `${JSON.stringify(unfit)} is not the name of a package`);
  }
  if (lock !== undefined && targets.length > 0) {
    throw new TueError('usage', 'a lock names its targets, so name either targets or a lock');
  }
}

function refuseLocalIndex({ rosData = [] }: Lock): void {
  const index = rosData.find(({ kind, location }) => kind === 'rosdistro' && !isUrl(location));
  if (!index) return;
  const message = `the index '${index.name}' is a file that an image cannot reach`;
  throw new TueError('environment', message, {
    hint: "Add it by its URL, with 'tue targets add'.",
  });
}

/** In an earlier context, only our own entries are replaced. */
function moveIntoPlace(fresh: string, dir: string): void {
  makeDirectory(dir);
  writeStored(path.join(dir, MARK), { version: FORMAT.version });
  for (const name of ENTRIES) {
    remove(path.join(dir, name));
    moveDirectory(path.join(fresh, name), path.join(dir, name));
  }
}

/** `tue deploy dockerfile`. The plan keeps files in `scratch`, so apply it before that folder goes. */
export async function planContext(
  output: string,
  request: ContextRequest,
  scratch: string,
  reporter: Reporter,
): Promise<Planned<BuildContext, Promise<void>>> {
  const dir = resolveUserPath(output);
  checkFolder(dir);
  checkRequest(request);
  const host = new Host(reporter);
  const tool = await toolFor(request, host);
  const image = await planImage(request, tool.architecture, scratch, reporter);
  const { plan, lock } = image;
  refuseLocalIndex(lock);
  warnOfLocalThings(image, reporter);
  if (request.lock !== undefined && lock.platform.architecture !== tool.architecture) {
    reporter.warn(
      `the lock was made on ${lock.platform.architecture}, and the image is for ${tool.architecture}`,
    );
  }
  lock.platform.architecture = tool.architecture;
  const settings = sshSettings(image, request.ssh);
  const systemPackages = stepsOf(plan, 'system').map(({ name }) => name);
  const context: BuildContext = {
    dir,
    base: baseImage(request.base, lock.platform.os),
    architecture: tool.architecture,
    targets: lock.requested,
    packages: sortedUnique([...PREREQUISITES, ...systemPackages]),
    ssh: Object.values(settings).includes('true'),
    followsBranches: request.lock === undefined && stepsOf(plan, 'checkout').length > 0,
  };
  const layout = {
    base: context.base,
    settings,
    runtimePackages: request.runtimePackages,
    layers: lock.layers.map(({ name }) => name),
    hasScripts: stepsOf(plan, 'script').length > 0,
    hasWorkspace: stepsOf(plan, 'link').length > 0,
  };
  return {
    outcome: context,
    async apply() {
      // An earlier context stays as it is until the new context is whole.
      const fresh = path.join(scratch, 'fresh');
      writePackages(path.join(fresh, 'packages'), image, context.packages);
      await writeRecipes(fresh, image, realPath(dir) ?? dir, host);
      for (const name of SCRIPTS) copy(packageFile('assets/image', name), path.join(fresh, name));
      writeAtomically(path.join(fresh, 'Dockerfile'), dockerfile(layout));
      await reporter.activity('Packing the tool', () => tool.write(path.join(fresh, TOOL_FILE)));
      moveIntoPlace(fresh, dir);
    },
  };
}
