import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseXml, XmlElement } from '@rgrove/parse-xml';
import { TueError } from '../base/error.js';
import { readText, writeAtomically } from '../host/files.js';
import type { Host, RunOptions } from '../host/process.js';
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

const svn = new Tool(['svn', '--non-interactive']);

/** A working copy has no history, so a log or an export asks the server. */
function serverOf(dir: string): RunOptions {
  return { connection: svn.connectionTo(`the server of ${dir}`) };
}

/** A working copy has no history, so the newest of it is kept here at each update. */
const LOG_FILE = '.svn/tue-log.xml';
const LOG_LENGTH = 200;

const CODES: Record<string, string> = {
  added: 'A',
  conflicted: 'U',
  deleted: 'D',
  missing: 'D',
  unversioned: '?',
  ignored: '!',
};

interface Info {
  url: string;
  root: string;
  uuid: string;
  revision: string;
}

function all(element: XmlElement | undefined, name: string): XmlElement[] {
  return (element?.children ?? []).flatMap((child) =>
    child instanceof XmlElement ? (child.name === name ? [child] : all(child, name)) : [],
  );
}

function textOf(element: XmlElement | undefined, name: string): string {
  return all(element, name)[0]?.text ?? '';
}

function elements(xml: string, name: string): XmlElement[] {
  return all(parseXml(xml).root ?? undefined, name);
}

function infoFrom(xml: string): Info {
  const [entry] = elements(xml, 'entry');
  const revision = entry?.attributes.revision ?? '';
  return {
    url: textOf(entry, 'url'),
    root: textOf(entry, 'root'),
    uuid: textOf(entry, 'uuid'),
    revision,
  };
}

async function infoOf(host: Host, dir: string): Promise<Info> {
  return infoFrom(await svn.text(host, dir, ['info', '--xml']));
}

/** wstool's files write a revision as `-r12`. */
function revisionOf(name = 'HEAD'): string {
  return name.replace(/^-?r(?=\d)/, '');
}

async function lookUp(host: Host, location: string, name?: string): Promise<Info> {
  const url = isLocalPath(location) ? pathToFileURL(location).href : location;
  const revision = revisionOf(name);
  if (!/^(\d+|HEAD|\{[^{}@/]+\})$/i.test(revision)) {
    throw new TueError('source', `'${name}' is not a Subversion revision`, {
      hint: 'Give a number, HEAD or a {date}. A branch or a tag is part of the URL.',
    });
  }
  try {
    return infoFrom(
      await svn.contact(host, '/', url, ['info', '--xml', '--', `${url}@${revision}`]),
    );
  } catch (error) {
    const isAbsent =
      error instanceof TueError && /\b(E160006|W170000)\b/.test(error.context.output ?? '');
    throw isAbsent ? noSuchVersion(url, revision) : error;
  }
}

function pegged({ url, revision }: Info): string {
  return `${url}@${revision}`;
}

/** Externals may lie on any server. */
function externals({ offline }: Host): string[] {
  return offline ? ['--ignore-externals'] : [];
}

async function keepLog(host: Host, dir: string, at: Info): Promise<void> {
  const log = await svn.attempt(
    host,
    dir,
    ['log', '--xml', `--limit=${LOG_LENGTH}`, '--', pegged(at)],
    serverOf(dir),
  );
  if (log.status === 0) writeAtomically(path.join(dir, LOG_FILE), log.bytes);
}

async function list(host: Host, dir: string, ...flags: string[]): Promise<Status['changes']> {
  return elements(await svn.text(host, dir, ['status', '--xml', ...flags]), 'entry').flatMap(
    (entry) => {
      const {
        item = '',
        props,
        'tree-conflicted': clash,
      } = all(entry, 'wc-status')[0]?.attributes ?? {};
      const isSame = ['normal', 'external', 'none'].includes(item) && props !== 'modified';
      const code =
        clash || props === 'conflicted' ? 'U' : isSame ? undefined : (CODES[item] ?? 'M');
      return code === undefined ? [] : [{ code, path: entry.attributes.path ?? '' }];
    },
  );
}

async function version(host: Host, dir: string): Promise<Version> {
  const { url, revision } = await infoOf(host, dir);
  return { url, revision };
}

async function status(host: Host, dir: string): Promise<Status> {
  const [where, changes] = await Promise.all([version(host, dir), list(host, dir)]);
  return { ...where, changes };
}

async function exportTo(host: Host, dir: string, from: string, to: string): Promise<void> {
  const base = from === '.' ? ['--revision=BASE'] : [];
  await svn.text(
    host,
    dir,
    ['export', '--quiet', '--ignore-externals', ...base, '--', from, `${to}@`],
    serverOf(dir),
  );
}

const extract: Extract = async (host, dir, to, name) => {
  const { url, revision } = await infoOf(host, dir);
  if (name === undefined || revisionOf(name) === revision) return exportTo(host, dir, '.', to);
  if (url.startsWith('file:'))
    return exportTo(host, dir, pegged(await lookUp(host, url, name)), to);
  throw new TueError('source', `${dir} holds only revision ${revision}`, {
    hint: `Update it to ${name} first.`,
  });
};

async function update(host: Host, dir: string, url: string, name?: string): Promise<string[]> {
  const here = await infoOf(host, dir);
  const isThere = here.url === url && (name === undefined || revisionOf(name) === here.revision);
  if (isThere && !isReachable(host, url)) return [];
  const there = await lookUp(host, url, name);
  if (there.uuid !== here.uuid) return [`${url} is another repository than ${here.url}`];
  if (pegged(there) === pegged(here)) return [];
  if ((await list(host, dir, '--no-ignore')).length > 0) {
    const obstacles = await obstaclesIn(dir, '.svn', {
      current: (to) => exportTo(host, dir, '.', to),
      next: (to) => exportTo(host, dir, pegged(there), to),
    });
    if (obstacles.length > 0) return obstacles;
  }
  if (there.root !== here.root)
    await svn.contact(host, dir, url, [
      'relocate',
      '--ignore-externals',
      '--',
      here.root,
      there.root,
    ]);
  const flags = ['--quiet', '--ignore-ancestry', '--accept=postpone', ...externals(host)];
  await svn.contact(host, dir, url, ['switch', ...flags, '--', pegged(there), '.']);
  await keepLog(host, dir, there);
  return (await list(host, dir)).flatMap(({ code, path: file }) =>
    code === 'U' ? [`${file} has a conflict`] : [],
  );
}

export const operations: Operations = {
  checkout: (host, dir, { url, version: name }) =>
    inOneStep(dir, 'svn', async (fresh) => {
      const there = await lookUp(host, url, name);
      const args = [
        'checkout',
        '--quiet',
        ...externals(host),
        '--',
        pegged(there),
        path.basename(fresh),
      ];
      await svn.contact(host, path.dirname(fresh), url, args);
      await keepLog(host, fresh, there);
    }),

  update: (host, dir, wanted) => update(host, dir, wanted.url, wanted.version).catch(asObstacles),
  version,

  // Only the server knows where HEAD or a date is.
  isAt: async (host, dir, name) =>
    /^(HEAD|\{.*\})$/i.test(name) || revisionOf(name) === (await infoOf(host, dir)).revision,

  status,
  diff: diffWith(extract, status),

  async log(host, dir, most) {
    const { url, revision } = await infoOf(host, dir);
    const xml = url.startsWith('file:')
      ? await svn.text(host, dir, ['log', '--xml', `--limit=${Math.max(most, 1)}`], serverOf(dir))
      : (readText(path.join(dir, LOG_FILE)) ?? '<log/>');
    const kept = elements(xml, 'logentry').filter(
      (entry) => Number(entry.attributes.revision) <= Number(revision),
    );
    const last = elements(await svn.text(host, dir, ['info', '--xml']), 'commit').filter(
      (entry) => Number(entry.attributes.revision) > Number(kept[0]?.attributes.revision ?? 0),
    );
    return [...last, ...kept].slice(0, most).map((entry) => ({
      revision: entry.attributes.revision ?? '',
      time: textOf(entry, 'date'),
      author: textOf(entry, 'author'),
      subject: textOf(entry, 'msg').split('\n')[0] ?? '',
    }));
  },

  export: exportWith(extract),

  async localWork(host, dir) {
    const found = await list(host, dir, '--no-ignore');
    const ignored = found.filter(({ code }) => code === '!').map((one) => one.path);
    return workIn({ changes: found.filter(({ code }) => code !== '!') }, ignored);
  },
};
