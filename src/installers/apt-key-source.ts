import { isDeepStrictEqual } from 'node:util';
import { carried } from '../host/carried.js';
import { download } from '../host/download.js';
import { readBytes } from '../host/files.js';
import type { Host } from '../host/process.js';
import type { KeySource } from '../schema/entries.js';
import { extractKey, holdsValidKey, needsArmor } from './apt/keys.js';
import { rivalOf } from './apt/own-sources.js';
import {
  configuredArchives,
  isSameSuite,
  parseOneLineList,
  type Archive,
} from './apt/source-lists.js';
import type { Installer, StepFor } from './installer.js';
import type { Kind } from './kind.js';
import type { RunContext } from './run-context.js';
import { oneByOne } from './one-by-one.js';

type Step = StepFor<'apt-key-source'>;

function suitesOf(source: KeySource): string[] {
  if (source['include-distribution'] === false) return [];
  const extensions = source['distribution-extensions'] ?? [];
  if (extensions.length === 0) return ['${DIST}'];
  return extensions.map((extension) => extension || '${DIST}');
}

/** As in tue-env, all suites go on one line. apt reads each suite after the first as a component. */
export function sourceLine(source: KeySource, codename: string, architecture: string): string {
  const parts = [source['repo-url'], ...suitesOf(source), ...(source['repo-components'] ?? [])];
  const archive = parts.filter(Boolean).join(' ').replaceAll('${DIST}', codename);
  return `deb [arch=${architecture} signed-by=${source['key-file']}] ${archive}\n`;
}

async function lineOf({ source }: Step, { apt, os }: RunContext): Promise<string> {
  return sourceLine(source, os.codename, await apt.architecture());
}

async function hasKey({ source }: Step, { host, files }: RunContext): Promise<boolean> {
  const bytes = await files.read(source['key-file']);
  if (!bytes || !host.which('gpg')) return false;
  const isArmored = bytes.includes('-----BEGIN PGP');
  if (isArmored !== needsArmor(source['key-file'])) return false;
  return holdsValidKey(host, bytes, source['key-fingerprint']);
}

/** What keeps a step's archive from being on the machine exactly once. */
interface Gaps {
  lacksKey: boolean;
  lacksLine: boolean;
  /** Our file has the archive, and another file has it too. */
  isContested: boolean;
}

async function hasLine({ name }: Step, line: string, { files }: RunContext): Promise<boolean> {
  const text = (await files.read(name))?.toString() ?? '';
  // A file that is as we wrote it needs no parsing.
  if (text.trim() === line.trim()) return true;
  return isDeepStrictEqual(parseOneLineList(text, name), parseOneLineList(line, name));
}

function reportRival({ name, visit }: Step, own: Archive, rival: Archive, host: Host): void {
  const offered = configuredArchives()
    .filter((archive) => archive.file !== name && isSameSuite(archive, own))
    .flatMap(({ components }) => components);
  const lacking = own.components.filter((component) => !offered.includes(component));
  const message = `${rival.file} has this archive already; ${name} is not written`;
  if (lacking.length === 0) return host.reporter.debug(message);
  const advice = `Add the component ${lacking.join(', ')} to ${rival.file}.`;
  host.reporter.warn(`${message}. ${advice}`, visit.target);
}

async function gapsOf(step: Step, context: RunContext): Promise<Gaps> {
  const line = await lineOf(step, context);
  const archives = configuredArchives();
  const inOurFile = archives.filter((archive) => archive.file === step.name);
  const isContested = inOurFile.some((archive) => rivalOf(archive, archives));
  const [own] = parseOneLineList(line, step.name);
  const rival = own && rivalOf(own, archives);
  if (!rival) {
    const lacksKey = !(await hasKey(step, context));
    return { lacksKey, lacksLine: !(await hasLine(step, line, context)), isContested };
  }
  reportRival(step, own, rival, context.host);
  // A file that was converted from ours, as by `apt modernize-sources`, still uses our key.
  const usesOurKey = rival.signedBy === own.signedBy;
  return { lacksKey: usesOurKey && !(await hasKey(step, context)), lacksLine: false, isContested };
}

async function stepsWith(
  isGap: (gaps: Gaps) => boolean,
  steps: Step[],
  context: RunContext,
): Promise<Step[]> {
  const hasGap = await Promise.all(steps.map(async (step) => isGap(await gapsOf(step, context))));
  return steps.filter((_, index) => hasGap[index]);
}

async function storeKey(step: Step, context: RunContext): Promise<void> {
  const { host, files } = context;
  const { 'key-url': url, 'key-file': keyFile, 'key-fingerprint': fingerprint } = step.source;
  const packed = carried(host, 'keys', keyFile);
  const downloaded = (packed ? readBytes(packed) : undefined) ?? (await download(host, url));
  const key = await extractKey(host, downloaded, fingerprint, needsArmor(keyFile), url);
  await files.replace(keyFile, key, step.visit.target);
  if (await hasKey(step, context)) return;
  const expiry = `the key ${fingerprint} has expired, and ${url} has no newer copy`;
  host.reporter.warn(`${expiry}; apt will not read this archive`, step.visit.target);
}

async function addSource(step: Step, context: RunContext): Promise<void> {
  const { files, apt } = context;
  const { lacksKey, lacksLine } = await gapsOf(step, context);
  if (lacksKey) await storeKey(step, context);
  if (lacksLine) {
    await files.replace(step.name, Buffer.from(await lineOf(step, context)), step.visit.target);
  }
  await apt.ownSources.yieldToRivals();
  // The key may belong to a file that was converted from ours.
  const keyUsers = configuredArchives().filter(
    ({ signedBy }) => signedBy === step.source['key-file'],
  );
  for (const { file } of lacksKey ? keyUsers : []) apt.lists.sourceChanged(file);
}

const installer: Installer<'apt-key-source'> = {
  isPackageManager: true,
  addsArchives: true,

  missing: (steps, context) =>
    stepsWith((gaps) => gaps.lacksKey || gaps.lacksLine || gaps.isContested, steps, context),

  // A key that upstream lets expire is no failure until a package is needed from its archive.
  undone: (steps, context) => stepsWith((gaps) => gaps.lacksLine, steps, context),

  async install(steps, context) {
    await context.provide('curl', 'gpg');
    return oneByOne(steps, (step) => addSource(step, context));
  },
};

export const aptKeySource: Kind<'apt-key-source'> = {
  name: 'apt-key-source',
  label: { verb: 'Install', singular: 'apt source', plural: 'apt sources' },
  order: { immediate: 'in-place', deferred: 10 },
  installer,
};
