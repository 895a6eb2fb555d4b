import { download } from '../host/download.js';
import type { KeySource } from '../schema/entries.js';
import { extractKey, holdsValidKey, wantsArmor } from './apt/keys.js';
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

/** As in the original, every suite goes on the one line, where apt reads those after the first as components. */
export function sourceLine(source: KeySource, codename: string, architecture: string): string {
  const extensions = source['distribution-extensions']?.length
    ? source['distribution-extensions']
    : [''];
  const suites =
    source['include-distribution'] === false
      ? []
      : extensions.map((extension) => extension || '${DIST}');
  const rest = [source['repo-url'], ...suites, ...(source['repo-components'] ?? [])]
    .filter(Boolean)
    .join(' ');
  return `deb [arch=${architecture} signed-by=${source['key-file']}] ${rest.replaceAll('${DIST}', codename)}\n`;
}

async function lineOf({ source }: Step, { apt, os }: RunContext): Promise<string> {
  return sourceLine(source, os.codename, await apt.architecture());
}

async function hasKey({ source }: Step, { host, files }: RunContext): Promise<boolean> {
  const bytes = await files.read(source['key-file']);
  if (!bytes || !host.which('gpg')) return false;
  const isArmored = bytes.includes('-----BEGIN PGP');
  return (
    isArmored === wantsArmor(source['key-file']) &&
    holdsValidKey(host, bytes, source['key-fingerprint'])
  );
}

/** What has to happen for a step's archive to be on the machine exactly once. */
interface Work {
  key: boolean;
  line: boolean;
  /** Our file has the archive, and so has another. */
  isContested: boolean;
}

async function hasLine({ name }: Step, line: string, { files }: RunContext): Promise<boolean> {
  const describe = (text: string): string => JSON.stringify(parseOneLineList(text, name));
  return describe((await files.read(name))?.toString() ?? '') === describe(line);
}

function reportRival(
  { name, visit }: Step,
  wanted: Archive,
  rival: Archive,
  { host }: RunContext,
): void {
  const offered = configuredArchives()
    .filter((archive) => archive.file !== name && isSameSuite(archive, wanted))
    .flatMap(({ components }) => components);
  const lacking = wanted.components.filter((component) => !offered.includes(component));
  const message = `${rival.file} has this archive already; ${name} is not written`;
  if (lacking.length === 0) host.reporter.debug(message);
  else
    host.reporter.warn(
      `${message}. Add the component ${lacking.join(', ')} to ${rival.file}.`,
      visit.target,
    );
}

async function workFor(step: Step, context: RunContext): Promise<Work> {
  const line = await lineOf(step, context);
  const archives = configuredArchives();
  const isContested = archives.some(
    (archive) => archive.file === step.name && rivalOf(archive, archives),
  );
  const [wanted] = parseOneLineList(line, step.name);
  const rival = wanted && rivalOf(wanted, archives);
  if (!rival)
    return {
      key: !(await hasKey(step, context)),
      line: !(await hasLine(step, line, context)),
      isContested,
    };
  reportRival(step, wanted, rival, context);
  // A file that was converted from ours, as by `apt modernize-sources`, still uses our key.
  const usesOurKey = rival.signedBy === wanted.signedBy;
  return { key: usesOurKey && !(await hasKey(step, context)), line: false, isContested };
}

async function storeKey(step: Step, context: RunContext): Promise<void> {
  const { host, files } = context;
  const { 'key-url': url, 'key-file': keyFile, 'key-fingerprint': fingerprint } = step.source;
  const key = await extractKey(
    host,
    await download(host, url),
    fingerprint,
    wantsArmor(keyFile),
    url,
  );
  await files.replace(keyFile, key, step.visit.target);
  if (await hasKey(step, context)) return;
  const message = `the key ${fingerprint} has expired, and ${url} has no newer copy; apt will not read this archive`;
  host.reporter.warn(message, step.visit.target);
}

async function add(step: Step, context: RunContext): Promise<void> {
  const { files, apt } = context;
  const work = await workFor(step, context);
  if (work.key) await storeKey(step, context);
  if (work.line)
    await files.replace(step.name, Buffer.from(await lineOf(step, context)), step.visit.target);
  await apt.ownSources.yieldToRivals();
  apt.sourcesChanged();
}

const installer: Installer<'apt-key-source'> = {
  isPackageManager: true,
  addsArchives: true,

  async missing(steps, context) {
    const work = await Promise.all(steps.map((step) => workFor(step, context)));
    return steps.filter((_, index) => Object.values(work[index] ?? {}).includes(true));
  },

  // A key that upstream lets expire is no failure until a package is needed from its archive.
  async undone(steps, context) {
    const work = await Promise.all(steps.map((step) => workFor(step, context)));
    return steps.filter((_, index) => work[index]?.line);
  },

  async install(steps, context) {
    await context.provide('curl', 'gpg');
    return oneByOne(steps, (step) => add(step, context));
  },
};

export const aptKeySource: Kind<'apt-key-source'> = {
  name: 'apt-key-source',
  label: { verb: 'Install', singular: 'apt source', plural: 'apt sources' },
  order: { immediate: 'in-place', deferred: 10 },
  installer,
};
