// Packs the keys and the source files that `apt-key-source` and `ppa` entries need.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import { namesOf } from '../../environment/records/snapshot.js';
import { carriedName } from '../../host/carried.js';
import { download } from '../../host/download.js';
import { listDirectory, readBytes, readText, writeAtomically } from '../../host/files.js';
import { isReadable } from '../../host/readable.js';
import { extractKey } from '../../installers/apt/keys.js';
import { configuredArchives, type Archive } from '../../installers/apt/source-lists.js';
import { archivesFor } from '../../installers/ppa.js';
import { stepsOf } from '../../resolver/plan.js';
import type { KeySource } from '../../schema/entries.js';
import type { Packing } from './contents.js';

const PARTS_DIR = '/etc/apt/sources.list.d';
const TRUSTED_DIR = '/etc/apt/trusted.gpg.d';

/** Only the public key with the recipe's fingerprint. The key file is absent where another file has the archive. */
async function packKey(source: KeySource, { context, contents }: Packing): Promise<void> {
  const { 'key-file': file, 'key-url': url, 'key-fingerprint': fingerprint } = source;
  const { host } = context;
  const stored = await context.files.read(file);
  const bytes = stored ?? (await download(host, url));
  const key = await extractKey(host, bytes, fingerprint, true, stored ? file : url);
  writeAtomically(contents.pathFor(carriedName('keys', file)), key);
}

/** add-apt-repository names a PPA's key file after the PPA, unless the key is in the source file. */
function keyFilesOf(name: string, archives: readonly Archive[]): string[] {
  const [owner, ...rest] = name.startsWith('ppa:') ? name.slice('ppa:'.length).split('/') : [];
  const stem = `${owner}-ubuntu-${rest.at(-1) ?? 'ppa'}`;
  const plain = (text: string): string => text.replace(/[_.]/g, '-');
  const trusted = listDirectory(TRUSTED_DIR)
    .filter((file) => /\.(gpg|asc)$/.test(file) && plain(path.parse(file).name) === plain(stem))
    .map((file) => path.join(TRUSTED_DIR, file));
  const named = archives.flatMap(({ signedBy }) => signedBy?.split(',') ?? []);
  return [...named.filter((file) => file.startsWith('/')), ...trusted].filter(isReadable);
}

/** The entry's own source file. Where the file has other archives too, a new file with only the entry's. */
function sourceFileOf(
  name: string,
  own: readonly [Archive, ...Archive[]],
  all: readonly Archive[],
): { file: string; text: string } {
  const [{ file, url, suite }] = own;
  const isShared = all.some((archive) => archive.file === file && !own.includes(archive));
  if (path.dirname(file) === PARTS_DIR && !isShared) return { file, text: readText(file) ?? '' };
  const lineOf = ({ url, suite, components, signedBy }: Archive): string => {
    const options = signedBy?.startsWith('/') ? [`[signed-by=${signedBy}]`] : [];
    return ['deb', ...options, url, suite, ...components].join(' ');
  };
  const lines = name.startsWith('ppa:') ? own.map(lineOf) : [name];
  const stem = `${withoutSecrets(url)}-${suite}`.replace(/^\w+:\/+/, '').replace(/\W+/g, '-');
  return { file: `${PARTS_DIR}/tue-${stem.slice(-120)}.list`, text: `${lines.join('\n')}\n` };
}

function packPpa(name: string, all: readonly Archive[], { context, contents }: Packing): void {
  const [first, ...others] = archivesFor(name, all);
  if (!first && !context.os.isUbuntu && name.startsWith('ppa:')) return;
  if (!first) {
    throw new TueError('package', `this machine does not have the archive '${name}'`, {
      hint: "Run 'tue-get sync' first.",
    });
  }
  const own = [first, ...others] as const;
  const folder = carriedName('ppa', withoutSecrets(name));
  const { file, text } = sourceFileOf(name, own, all);
  writeAtomically(contents.pathFor(folder + file), withoutSecrets(text));
  const keys = keyFilesOf(name, own);
  for (const key of keys) writeAtomically(contents.pathFor(folder + key), readBytes(key) ?? '');
  const hasKey = keys.length > 0 || /BEGIN PGP|trusted\s*[=:]\s*yes/i.test(text);
  if (!hasKey && name.startsWith('ppa:')) {
    const effect = 'apt will not read that archive on the other machine, once that has a network';
    context.host.reporter.warn(`${name} has no key file of its own to pack; ${effect}`);
  }
}

export async function packAptSources(packing: Packing): Promise<void> {
  const archives = configuredArchives();
  // The plan lacks the entries that scripts make. Their source files name their keys.
  const ownFiles = namesOf(packing.requirements, 'apt-key-source');
  for (const { file, signedBy } of archives) {
    const key = signedBy && ownFiles.includes(file) && (await packing.context.files.read(signedBy));
    if (key) writeAtomically(packing.contents.pathFor(carriedName('keys', signedBy)), key);
  }
  for (const { source } of stepsOf(packing.plan, 'apt-key-source')) await packKey(source, packing);
  for (const name of namesOf(packing.requirements, 'ppa')) packPpa(name, archives, packing);
}
