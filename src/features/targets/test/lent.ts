// The little that a throwaway root gets from the maintainer: ways to reach sources and archives, and nothing else.
import { homedir } from 'node:os';
import path from 'node:path';
import { unescape } from 'node:querystring';
import { lines, sortedUnique, words } from '../../../base/text.js';
import { dataLayers } from '../../../environment/targets/ros-data.js';
import { exists, isFile, listDirectory, readText, realPath } from '../../../host/files.js';
import { cacheDir, isInside, resolveUserPath } from '../../../host/paths.js';
import type { Host, Variables } from '../../../host/process.js';
import { isReadable } from '../../../host/readable.js';
import { checkoutOf, type Entry } from '../../../schema/entries.js';
import type { TestPlan } from './plan.js';

export interface Lent {
  variables: Variables;
  /** The files of the throwaway home, by their paths in it. */
  files: Map<string, string>;
  /** Files and folders that the root can read at their own paths. */
  readOnly: string[];
}

const LENT_VARIABLES = [
  /^((https?|ftp|all|no)_proxy)$/i,
  /^PIP_(INDEX_URL|NO_INDEX|FIND_LINKS|DEFAULT_TIMEOUT|PROXY|TRUSTED_HOST)$/,
  /^TUE_ENV_(GIT(HUB|LAB)?_USE_SSH|STALL_TIMEOUT|FETCH_ROS_DATA)$/,
  /^(CI|SSH_AUTH_SOCK)$/,
];
/** Each names a file with the certificates of a company's proxy. */
const CERTIFICATE_VARIABLES = [
  'SSL_CERT_FILE',
  'CURL_CA_BUNDLE',
  'REQUESTS_CA_BUNDLE',
  'GIT_SSL_CAINFO',
  'PIP_CERT',
  'NODE_EXTRA_CA_CERTS',
];
const GIT_KEYS = String.raw`^(url\..*\.insteadof|http\.(.*\.)?(proxy|extraheader))$`;

function textOf(file: string): string {
  return isFile(file) && isReadable(file) ? (readText(file) ?? '') : '';
}

interface GitSetting {
  key: string;
  value: string;
}

async function gitSettings(host: Host): Promise<GitSetting[]> {
  if (!host.which('git')) return [];
  const { stdout } = await host.attempt(['git', 'config', '--null', '--get-regexp', GIT_KEYS], {
    cwd: '/',
  });
  return stdout
    .split('\0')
    .filter(Boolean)
    .map((record) => record.split('\n'))
    .map(([key = '', value = '']) => ({ key, value }));
}

function gitConfigOf(settings: readonly GitSetting[]): string {
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;
  const sections = settings.map(({ key, value }) => {
    const [, section = '', subsection, name = ''] = /^(\w+)\.(?:(.*)\.)?(\w+)$/.exec(key) ?? [];
    const heading = subsection === undefined ? section : `${section} ${quoted(subsection)}`;
    return `[${heading}]\n\t${name} = ${quoted(value)}\n`;
  });
  return sections.join('');
}

/** Only the lines that choose a mirror or a proxy. */
function pipConfig(): string {
  const files = ['/etc/pip.conf', '~/.pip/pip.conf', '~/.config/pip/pip.conf'];
  const all = files.flatMap((file) => lines(textOf(resolveUserPath(file))));
  const settings = all.flatMap((line): [string, string][] => {
    const [, name] = /^(index[-_]url|proxy|trusted[-_]host)\s*[=:]\s*\S/.exec(line) ?? [];
    return name === undefined ? [] : [[name.replace('_', '-'), `${line}\n`]];
  });
  return settings.length === 0 ? '' : `[global]\n${[...new Map(settings).values()].join('')}`;
}

/** Private keys stay outside. The agent signs with them. */
function sshFiles(): [string, string][] {
  const dir = path.join(homedir(), '.ssh');
  const names = listDirectory(dir).filter((name) => /^config$|\.pub$/.test(name));
  const hosts = [path.join(dir, 'known_hosts'), '/etc/ssh/ssh_known_hosts'].map(textOf);
  return [
    ...names.map((name): [string, string] => [`.ssh/${name}`, textOf(path.join(dir, name))]),
    ['.ssh/known_hosts', hosts.filter(Boolean).join('\n')],
  ];
}

function locationsIn(entry: Entry): string[] {
  if (entry.type === 'apt-key-source') return [entry.source['repo-url'], entry.source['key-url']];
  if (entry.type === 'dpkg') return [entry.name];
  if (entry.type === 'ros' && entry.source.type === 'path') return [entry.source.path];
  return [checkoutOf(entry)?.url ?? ''];
}

/** The path that an absolute location on this machine names. */
function localPathOf(location: string): string[] {
  const [, inUrl] = /^(?:file|copy):(?:\/\/(?:localhost)?)?(\/.*)/.exec(location) ?? [];
  if (inUrl !== undefined) return [path.resolve(unescape(inUrl))];
  return /^~?\//.test(location) ? [resolveUserPath(location)] : [];
}

/** Sharing a folder that holds the home folder or /tmp would replace the throwaway one. */
export function canBeLent(file: string): boolean {
  const places = [file, realPath(file) ?? file];
  const own = [homedir(), cacheDir(), '/tmp', '/var/tmp'];
  return !own.some((dir) => places.some((place) => isInside(dir, place)));
}

function localSources(
  { survey, environment, trials }: TestPlan,
  git: readonly GitSetting[],
): string[] {
  const mirrors = trials.flatMap(({ mirror }) => (mirror ? [mirror, `${mirror}-security`] : []));
  const locations = [
    ...[...survey.branches, ...survey.otherBranches].flatMap(({ entry }) => locationsIn(entry)),
    ...git.map(({ key }) => /^url\.(.*)\.insteadof$/.exec(key)?.[1] ?? ''),
    ...(environment ? dataLayers(environment).map(({ location }) => location) : []),
    ...mirrors,
  ];
  // git also finds a repository without the ending of its name.
  return locations.flatMap(localPathOf).flatMap((file) => [file, `${file}.git`]);
}

/** `shared` are the further paths that the user has named. */
export async function lentTo(plan: TestPlan, shared: readonly string[], host: Host): Promise<Lent> {
  const isLent = (name: string): boolean => LENT_VARIABLES.some((pattern) => pattern.test(name));
  const variables = Object.fromEntries(
    Object.entries(host.variables).filter(([name]) => isLent(name)),
  );
  const git = await gitSettings(host);
  const wheels = words(`${variables.PIP_FIND_LINKS ?? ''} ${variables.PIP_INDEX_URL ?? ''}`);
  const local = [...localSources(plan, git), ...wheels.flatMap(localPathOf), ...shared]
    .filter(exists)
    .filter(canBeLent);
  // Under sudo, a local repository belongs to another user.
  const trust = local.length > 0 ? [{ key: 'safe.directory', value: '*' }] : [];
  const files = new Map([
    ['.gitconfig', gitConfigOf([...git, ...trust])],
    ['.config/pip/pip.conf', pipConfig()],
    ...sshFiles(),
  ]);
  for (const name of CERTIFICATE_VARIABLES) {
    const certificates = textOf(host.variables[name] ?? '');
    if (certificates === '') continue;
    files.set(`.certificates/${name}.pem`, certificates);
    variables[name] = path.join(homedir(), `.certificates/${name}.pem`);
  }
  const agent = localPathOf(variables.SSH_AUTH_SOCK ?? '')
    .filter(exists)
    .filter(canBeLent);
  const all = sortedUnique([...local, ...agent]);
  return {
    variables,
    files: new Map([...files].filter(([, text]) => text !== '')),
    readOnly: all.filter((file) => !all.some((other) => other !== file && isInside(file, other))),
  };
}
