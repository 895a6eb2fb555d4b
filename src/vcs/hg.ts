import path from 'node:path';
import { rewriteText } from '../base/text.js';
import { exists, listDirectory, makeDirectory, readBytes, writeAtomically } from '../host/files.js';
import type { Host } from '../host/process.js';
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
import { offlineError } from './transport.js';

const hg = new Tool(['hg', '--noninteractive'], {
  HGPLAIN: '1',
  HGPLAINEXCEPT: undefined,
  HGENCODING: 'utf-8',
});

const CODES: Record<string, string> = { R: 'D', '!': 'D' };
const OPERATIONS = {
  rebasestate: 'rebase',
  graftstate: 'graft',
  'histedit-state': 'histedit',
  merge: 'merge',
};

/** Within quotes a name is never read as a query. */
function quoted(name: string): string {
  return `"${name.replace(/["\\]/g, '\\$&')}"`;
}

async function query(
  host: Host,
  dir: string,
  revisions: string,
  template = '{node}',
): Promise<string[]> {
  return (await hg.text(host, dir, ['log', `--rev=${revisions}`, `--template=${template}\\0`]))
    .split('\0')
    .slice(0, -1);
}

async function find(host: Host, dir: string, name: string): Promise<string | undefined> {
  return (await query(host, dir, `present(${quoted(name)})`))[0];
}

async function list(host: Host, dir: string, ...flags: string[]): Promise<Status['changes']> {
  return (await hg.text(host, dir, ['status', '--print0', ...flags]))
    .split('\0')
    .filter(Boolean)
    .map((line) => ({ code: CODES[line.charAt(0)] ?? line.charAt(0), path: line.slice(2) }));
}

async function version(host: Host, dir: string): Promise<Version> {
  const template = '{p1node}\\n{branch}\\n{activebookmark}\\n{config("paths", "default")}';
  const [found = ''] = await query(host, dir, 'wdir()', template);
  const [node = '', branch, bookmark, url] = found.split('\n');
  return {
    url: url || undefined,
    branch: bookmark || branch,
    revision: /^0*$/.test(node) ? undefined : node,
  };
}

function operationIn(dir: string): string | undefined {
  return Object.entries(OPERATIONS).find(([file]) => exists(path.join(dir, '.hg', file)))?.[1];
}

async function status(host: Host, dir: string): Promise<Status> {
  const [where, changes, sides] = await Promise.all([
    version(host, dir),
    list(host, dir),
    query(host, dir, '(::. and not public()) or only(branch(.) and public(), .)', '{phase}'),
  ]);
  const behind = sides.filter((phase) => phase === 'public').length;
  return { ...where, ahead: sides.length - behind, behind, changes, operation: operationIn(dir) };
}

const extract: Extract = async (host, dir, to, name = '.') => {
  const node = await find(host, dir, name);
  if (node === undefined) throw noSuchVersion(dir, name);
  makeDirectory(to);
  if (/^0+$/.test(node)) return;
  await hg.text(host, dir, [
    'archive',
    '--config=ui.archivemeta=false',
    '--type=files',
    `--rev=${node}`,
    '--',
    to,
  ]);
};

/** hg has no command that writes a setting. */
function follow(dir: string, url: string): void {
  const file = path.join(dir, '.hg/hgrc');
  const setting = /^(\[paths\][^\n]*\n(?:(?!\[)[^\n]*\n)*?default\s*=)[^\r\n]*/m;
  const change = (text: string): string =>
    setting.test(text)
      ? text.replace(setting, (_, key) => `${key} ${url}`)
      : `${text}\n[paths]\ndefault = ${url}\n`;
  writeAtomically(file, rewriteText(readBytes(file) ?? Buffer.of(), change));
}

/** By name, which also makes a bookmark the active one. A sub-repository would be pulled on the way. */
async function moveTo(host: Host, dir: string, name?: string): Promise<void> {
  const flags = [
    ...(name === undefined ? [] : ['--merge', '--tool=:fail', `--rev=${quoted(name)}`]),
    ...(host.offline ? ['--config=subrepos.allowed=false'] : []),
  ];
  const connection = exists(path.join(dir, '.hgsub'))
    ? hg.connectionTo(`the sub-repositories of ${dir}`)
    : undefined;
  await hg.text(host, dir, ['update', ...flags], { onInterrupt: 'wait', connection });
}

export const operations: Operations = {
  checkout: (host, dir, { url, version: name }) =>
    inOneStep(dir, 'hg', async (fresh) => {
      await hg.contact(host, '.', url, [
        'clone',
        ...(name || host.offline ? ['--noupdate'] : []),
        '--',
        url,
        fresh,
      ]);
      if (name && !(await find(host, fresh, name))) throw noSuchVersion(url, name);
      if (name || host.offline) await moveTo(host, fresh, name);
    }),

  async update(host, dir, { url, version: wanted }) {
    const operation = operationIn(dir);
    if (operation) return [`a ${operation} is in progress`];
    const before = await version(host, dir);
    const reachable = isReachable(host, url);
    const missed = reachable
      ? await hg.contact(host, dir, url, ['pull', '--', url]).then(() => [], asObstacles)
      : [];
    if (missed.length > 0) return missed;
    if (before.url !== url && !reachable) return [`it needs a network to follow ${url}`];
    if (before.url !== url) follow(dir, url);

    const name = wanted ?? before.branch ?? 'default';
    const node = await find(host, dir, name);
    if (node === undefined && wanted === undefined) return [];
    if (node === undefined)
      throw reachable ? noSuchVersion(url, name) : offlineError(`${dir} does not have '${name}'`);
    if (node === before.revision) return [];
    if ((await query(host, dir, `only(., ${node}) and not public()`)).length > 0)
      return [`it has unpushed commits that '${name}' does not have`];
    if ((await list(host, dir, '-mardui')).length > 0) {
      const obstacles = await obstaclesIn(dir, '.hg', {
        current: (to) => extract(host, dir, to),
        next: (to) => extract(host, dir, to, node),
      });
      if (obstacles.length > 0) return obstacles;
    }
    await moveTo(host, dir, name);
    return [];
  },

  version,

  async isAt(host, dir, name) {
    const { branch, revision } = await version(host, dir);
    return (
      branch === name || (revision !== undefined && revision === (await find(host, dir, name)))
    );
  },

  status,
  diff: diffWith(extract, status),

  async log(host, dir, most) {
    const template = '{node}\\n{date|rfc3339date}\\n{author|person}\\n{desc|firstline}';
    return (await query(host, dir, `limit(reverse(::. - null), ${most})`, template))
      .map((entry) => entry.split('\n'))
      .map(([revision = '', time = '', author = '', subject = '']) => ({
        revision,
        time,
        author,
        subject,
      }));
  },

  export: exportWith(extract),

  async localWork(host, dir) {
    const ignored = (await list(host, dir, '--ignored')).map((one) => one.path);
    const ahead = (await query(host, dir, 'not public()')).length;
    return [
      ...workIn({ changes: await list(host, dir), operation: operationIn(dir), ahead }, ignored),
      ...(listDirectory(path.join(dir, '.hg/shelved')).length > 0 ? ['shelved changes'] : []),
      ...(exists(path.join(dir, '.hgsub')) ? ['sub-repositories, which may hold work'] : []),
    ];
  },
};
