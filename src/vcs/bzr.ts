import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { lines } from '../base/text.js';
import { exists, listDirectory, moveDirectory, readText, realPath } from '../host/files.js';
import type { Host } from '../host/process.js';
import { withScratch } from '../host/scratch.js';
import type { Status, Version } from './client.js';
import {
  asObstacles,
  diffWith,
  exportWith,
  inOneStep,
  isReachable,
  noSuchVersion,
  obstaclesIn,
  Tool,
  workIn,
  type Extract,
  type Operations,
} from './common.js';
import { isLocalPath } from './url.js';
import { offlineError } from './transport.js';

const brz = new Tool(['brz', '--no-aliases'], { BRZ_PROGRESS_BAR: 'none', BRZ_LOG: '/dev/null' });

/** Bazaar cannot fetch without moving the files, so the remote as it was last seen is a branch of its own. */
function mirrorOf(dir: string): string {
  return path.resolve(dir, '.bzr/tue-upstream');
}

async function fetch(host: Host, dir: string, url: string): Promise<void> {
  const mirror = mirrorOf(dir);
  if (exists(mirror))
    await brz.contact(host, '.', url, ['pull', '--overwrite', `--directory=${mirror}`, '--', url]);
  else {
    await withScratch(async (scratch) => {
      await brz.contact(host, '.', url, [
        'branch',
        '--no-tree',
        '--standalone',
        '--',
        url,
        `${scratch}/new`,
      ]);
      moveDirectory(`${scratch}/new`, mirror);
    });
  }
}

/** Some ways to name a revision hold the URL of another branch, and would contact it. */
async function find(host: Host, dir: string, name?: string): Promise<string | undefined> {
  const isLocal =
    name === undefined || /^(?:(?:revid|tag|date):.+|(?:revno:|last:)?[^:]+)$/.test(name);
  if (!isLocal || name?.includes('..')) return undefined;
  const which = name === undefined ? [] : [`--revision=${name}`];
  const { status: failed, stdout } = await brz.attempt(host, dir, ['revision-info', ...which]);
  return failed ? undefined : `revid:${stdout.trim().split(/\s+/)[1]}`;
}

async function version(host: Host, dir: string): Promise<Version> {
  const [parent, tree] = await Promise.all([
    brz.attempt(host, dir, ['config', 'parent_location']),
    brz.text(host, dir, ['revision-info', '--tree']),
  ]);
  const [location, id] = [parent.stdout.trim(), tree.trim().split(/\s+/)[1]];
  // Bazaar itself writes a parent on this machine as a relative URL.
  const url = location.startsWith('../')
    ? path.resolve(realPath(dir) ?? dir, decodeURIComponent(location))
    : location.startsWith('file:///')
      ? fileURLToPath(location)
      : location;
  return { url: url || undefined, revision: id === 'null:' ? undefined : `revid:${id}` };
}

async function follow(host: Host, dir: string, url: string): Promise<void> {
  const location = isLocalPath(url) ? path.resolve(url) : url;
  await brz.text(host, dir, ['config', '--scope=branch', `parent_location=${location}`]);
}

async function list(host: Host, dir: string): Promise<Pick<Status, 'changes' | 'operation'>> {
  const found = lines(await brz.text(host, dir, ['status', '--short', '--no-classify']));
  const changes = found.flatMap((line): Status['changes'] => {
    const [flags, name] = [line.slice(0, 3), line.slice(4)];
    if (/^(P|\s*$)/.test(flags) || !/^[-+R?XC ][NDKM! ][* ]$/.test(flags)) return [];
    const [from = '', to] = name.split(' => ');
    if (flags.startsWith('R') && to !== undefined)
      return [
        { code: 'D', path: from },
        { code: 'A', path: to },
      ];
    const code =
      { '?': '?', C: 'U', '+': 'A', '-': 'D' }[flags.charAt(0)] ?? (/[D!]/.test(flags) ? 'D' : 'M');
    return [{ code, path: name }];
  });
  return { changes, operation: found.some((line) => line.startsWith('P')) ? 'merge' : undefined };
}

async function ignoredIn(host: Host, dir: string): Promise<string[]> {
  return (await brz.text(host, dir, ['ls', '--ignored', '--recursive', '--null']))
    .split('\0')
    .filter(Boolean);
}

async function countOnly(
  host: Host,
  dir: string,
  side: 'mine' | 'theirs',
): Promise<number | undefined> {
  if (!exists(mirrorOf(dir))) return undefined;
  const { status: code, stdout } = await brz.attempt(host, dir, [
    'missing',
    '--line',
    `--${side}-only`,
    mirrorOf(dir),
  ]);
  return code > 1 ? undefined : lines(stdout).filter((line) => /^\d+: /.test(line)).length;
}

async function status(host: Host, dir: string): Promise<Status> {
  const [where, found, ahead, behind] = await Promise.all([
    version(host, dir),
    list(host, dir),
    countOnly(host, dir, 'mine'),
    countOnly(host, dir, 'theirs'),
  ]);
  return { ...where, ...found, ahead, behind };
}

async function locate(
  host: Host,
  dir: string,
  name: string,
): Promise<[branch: string, id: string] | undefined> {
  for (const branch of [dir, mirrorOf(dir)].filter(exists)) {
    const id = await find(host, branch, name);
    if (id !== undefined) return [branch, id];
  }
  return undefined;
}

async function exportTo(host: Host, branch: string, id: string, to: string): Promise<void> {
  await brz.text(host, branch, ['export', '--format=dir', `--revision=${id}`, '--', to]);
}

const extract: Extract = async (host, dir, to, name) => {
  const found = await locate(host, dir, name ?? (await version(host, dir)).revision ?? '0');
  if (!found) throw noSuchVersion(dir, name ?? '');
  await exportTo(host, ...found, to);
};

/** A pull there would change the branch that it belongs to, which is somebody else's. */
function isBound(dir: string): boolean {
  const settings = readText(path.join(dir, '.bzr/branch/branch.conf')) ?? '';
  return exists(path.join(dir, '.bzr/branch/location')) || /^bound\s*=\s*true/im.test(settings);
}

export const operations: Operations = {
  checkout: (host, dir, { url, version: name }) =>
    inOneStep(dir, 'bzr', async (fresh) => {
      const holder = path.dirname(fresh);
      const seen = path.join(holder, 'seen');
      await brz.contact(host, '.', url, ['branch', '--no-tree', '--standalone', '--', url, seen]);
      const id = await find(host, seen, name);
      if (id === undefined) throw noSuchVersion(url, name ?? '');
      await brz.text(host, holder, [
        'branch',
        '--standalone',
        `--revision=${id}`,
        '--',
        seen,
        fresh,
      ]);
      moveDirectory(seen, mirrorOf(fresh));
      await follow(host, fresh, url);
    }),

  async update(host, dir, { url, version: name }) {
    if (isBound(dir)) return ["it is bound to another branch, and is left to 'brz update'"];
    const [before, { changes, operation }] = await Promise.all([
      version(host, dir),
      list(host, dir),
    ]);
    if (operation) return [`a ${operation} is in progress`];
    const [mirror, reachable] = [mirrorOf(dir), isReachable(host, url)];
    const missed = reachable ? await fetch(host, dir, url).then(() => [], asObstacles) : [];
    if (missed.length > 0) return missed;
    if (!reachable && (before.url !== url || !exists(mirror)))
      return [`it needs a network to follow ${url}`];
    if (before.url !== url) await follow(host, dir, url);

    const id = await find(host, mirror, name);
    if (id === undefined)
      throw reachable
        ? noSuchVersion(url, name ?? '')
        : offlineError(`${dir} does not have '${name}'`);
    if (id === before.revision) return [];
    if ((await countOnly(host, dir, 'mine')) !== 0) {
      const isOnlyAhead = name === undefined && (await countOnly(host, dir, 'theirs')) === 0;
      return isOnlyAhead ? [] : [`it has unpushed commits that ${name ?? url} does not have`];
    }
    if (changes.length > 0 || (await ignoredIn(host, dir)).length > 0) {
      const obstacles = await obstaclesIn(dir, '.bzr', {
        current: (to) => exportTo(host, dir, before.revision ?? '0', to),
        next: (to) => exportTo(host, mirror, id, to),
      });
      if (obstacles.length > 0) return obstacles;
    }
    // All that the branch has is in the mirror too, so going back loses nothing.
    const args = ['pull', '--overwrite', '--no-remember', `--revision=${id}`, '--', mirror];
    await brz.text(host, dir, args, { onInterrupt: 'wait' });
    return [];
  },

  version,

  async isAt(host, dir, name) {
    const [{ revision }, found] = await Promise.all([version(host, dir), locate(host, dir, name)]);
    return found !== undefined && found[1] === revision;
  },

  status,
  diff: diffWith(extract, status),

  async log(host, dir, most) {
    const text = await brz.text(host, dir, [
      'log',
      '--long',
      '--show-ids',
      '--levels=1',
      '--timezone=utc',
      `--limit=${most}`,
    ]);
    return text
      .split(/^-{60}\n/m)
      .slice(1, most + 1)
      .map((entry) => {
        const field = (name: string): string | undefined =>
          new RegExp(`^${name}:\\s+(.*)`, 'm').exec(entry)?.[1];
        const [, day, clock] = field('timestamp')?.split(' ') ?? [];
        return {
          revision: `revid:${field('revision-id')}`,
          time: `${day}T${clock}Z`,
          author: (field('authors?') ?? field('committer') ?? '').replace(/\s+<.*/, ''),
          subject: field('message') ?? '',
        };
      });
  },

  export: exportWith(extract),

  async localWork(host, dir) {
    const [found, ahead, ignored] = await Promise.all([
      list(host, dir),
      countOnly(host, dir, 'mine'),
      ignoredIn(host, dir),
    ]);
    return [
      ...workIn({ ...found, ahead }, ignored),
      ...(ahead === undefined ? ['commits that are not known to be pushed'] : []),
      ...(listDirectory(path.join(dir, '.bzr/checkout/shelf')).length > 0
        ? ['shelved changes']
        : []),
    ];
  },
};
