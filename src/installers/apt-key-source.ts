import { download } from '../host/download.js';
import type { KeySource } from '../schema/entries.js';
import { extractKey, holdsValidKey, wantsArmor } from './apt/keys.js';
import { configuredArchives, isSameSuite, parseOneLineList } from './apt/source-lists.js';
import type { Installer, StepFor } from './installer.js';
import type { System } from './machine.js';
import { oneByOne } from './one-by-one.js';

type Step = StepFor<'apt-key-source'>;

/** As in the original, every suite goes on the one line, where apt reads those after the first as components. */
export function sourceLine(source: KeySource, codename: string, architecture: string): string {
  const extensions = source['distribution-extensions']?.length ? source['distribution-extensions'] : [''];
  const suites = source['include-distribution'] === false ? [] : extensions.map((extension) => extension || '${DIST}');
  const rest = [source['repo-url'], ...suites, ...(source['repo-components'] ?? [])].filter(Boolean).join(' ');
  return `deb [arch=${architecture} signed-by=${source['key-file']}] ${rest.replaceAll('${DIST}', codename)}\n`;
}

async function lineOf({ source }: Step, { apt, os }: System): Promise<string> {
  return sourceLine(source, os.codename, await apt.architecture());
}

async function hasKey({ source }: Step, { host, files }: System): Promise<boolean> {
  const bytes = await files.read(source['key-file']);
  if (!bytes || !host.which('gpg')) return false;
  const isArmored = bytes.includes('-----BEGIN PGP');
  return isArmored === wantsArmor(source['key-file']) && holdsValidKey(host, bytes, source['key-fingerprint']);
}

async function isMissing(step: Step, system: System): Promise<boolean> {
  const line = await lineOf(step, system);
  const [wanted] = parseOneLineList(line, step.name);
  // apt refuses to work at all when one suite has two different keys.
  const rival = configuredArchives().find(
    (archive) =>
      wanted && archive.file !== step.name && isSameSuite(archive, wanted) && archive.signedBy !== wanted.signedBy,
  );
  if (rival)
    system.host.reporter.info(`${rival.file} has this archive already; ${step.name} is not written`, step.visit.target);
  return !rival && !((await hasLine(step, line, system)) && (await hasKey(step, system)));
}

async function hasLine({ name }: Step, line: string, { files }: System): Promise<boolean> {
  const describe = (text: string): string => JSON.stringify(parseOneLineList(text, name));
  return describe((await files.read(name))?.toString() ?? '') === describe(line);
}

async function add(step: Step, system: System): Promise<void> {
  const { host, files, apt } = system;
  const { 'key-url': url, 'key-file': keyFile, 'key-fingerprint': fingerprint } = step.source;
  if (!(await hasKey(step, system))) {
    const key = await extractKey(host, await download(host, url), fingerprint, wantsArmor(keyFile), url);
    await files.replace(keyFile, key, step.visit.target);
  }
  const line = await lineOf(step, system);
  if (!(await hasLine(step, line, system))) await files.replace(step.name, Buffer.from(line), step.visit.target);
  apt.sourcesChanged();
}

export const aptKeySource: Installer<'apt-key-source'> = {
  noun: ['apt source', 'apt sources'],
  isPackageManager: true,

  async missing(steps, { system }) {
    const missing = await Promise.all(steps.map((step) => isMissing(step, system)));
    return steps.filter((_, index) => missing[index]);
  },

  async install(steps, { system }) {
    await system.provide('curl', 'gpg');
    return oneByOne(steps, (step) => add(step, system));
  },
};
