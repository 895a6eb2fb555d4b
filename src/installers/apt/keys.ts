import { capturesOf } from '../../base/captures.js';
import { TueError } from '../../base/error.js';
import { keptOutput } from '../../host/memo.js';
import { PLAIN_LOCALE, type Host, type Outcome } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';

interface Key {
  /** The fingerprint of the primary key. */
  primary: string;
  /** The fingerprints of the primary key and of its subkeys. */
  fingerprints: string[];
  /** In seconds since 1970. */
  expiry: number;
}

const SHOW_KEYS = ['--with-colons', '--with-subkey-fingerprint', '--show-keys'];
/** The place of the expiry date in a `pub` line of gpg's listing. */
const EXPIRY_FIELD = 6;

type Gpg = (args: readonly string[], input?: Buffer) => Promise<Outcome>;

/** Runs gpg in a temporary home, so that the user's keyring is neither read nor changed. */
function withGpg<Result>(host: Host, work: (gpg: Gpg) => Promise<Result>): Promise<Result> {
  return withScratch((home) => {
    const command = ['gpg', '--homedir', home, '--batch', '--no-autostart', '--no-options'];
    const gpg: Gpg = (args, input) =>
      host.attempt([...command, ...args], { input, variables: PLAIN_LOCALE });
    return work(gpg);
  });
}

function parseListing(listing: string): Key[] {
  const keys: Key[] = [];
  for (const block of listing.split(/^(?=pub:)/m)) {
    const fingerprints = capturesOf(/^fpr:+(\w+)/gm, block);
    const [primary] = fingerprints;
    const expiry = Number(block.split(':')[EXPIRY_FIELD]) || Infinity;
    if (primary) keys.push({ primary, fingerprints, expiry });
  }
  return keys;
}

async function keysIn(gpg: Gpg, bytes: Buffer): Promise<Key[]> {
  return parseListing((await gpg(SHOW_KEYS, bytes)).stdout);
}

/** Every update asks for the keys in each key file, so gpg's answer is kept for the same bytes. */
async function keysInKeyFile(host: Host, bytes: Buffer): Promise<Key[]> {
  const listing = await keptOutput(host, ['gpg', ...SHOW_KEYS], {
    input: bytes.toString('base64'),
    reads: /^$/,
    restsOn: (stdout) => (stdout === '' ? [] : [host.which('gpg') ?? '']),
    run: async () => (await withGpg(host, (gpg) => gpg(SHOW_KEYS, bytes))).stdout,
  });
  return parseListing(listing);
}

function withFingerprint(keys: readonly Key[], fingerprint: string): Key[] {
  return keys.filter(({ fingerprints }) =>
    fingerprints.some((candidate) => candidate.endsWith(fingerprint)),
  );
}

function exportFlags(armor: boolean): string[] {
  return armor ? ['--armor', '--export'] : ['--export'];
}

function noSuchKey(url: string, fingerprint: string, offered: readonly Key[]): TueError {
  const held = offered.map(({ primary }) => primary).join(', ') || 'no key at all';
  const message = `${url} has no key with the fingerprint ${fingerprint}; it holds ${held}`;
  const hint =
    "Nothing was stored. Compare the fingerprint with the one that the archive's owner publishes.";
  return new TueError('package', message, { hint });
}

/** apt reads a `.asc` file as armored, and any other key file as binary. */
export function needsArmor(keyFile: string): boolean {
  return keyFile.endsWith('.asc');
}

export async function holdsValidKey(
  host: Host,
  bytes: Buffer,
  fingerprint: string,
): Promise<boolean> {
  const keys = await keysInKeyFile(host, bytes);
  return withFingerprint(keys, fingerprint).some(({ expiry }) => expiry > Date.now() / 1000);
}

/** Takes only the keys with that fingerprint from a download. apt would trust any other key unchecked. */
export function extractKey(
  host: Host,
  bytes: Buffer,
  fingerprint: string,
  armor: boolean,
  url: string,
): Promise<Buffer> {
  return withGpg(host, async (gpg) => {
    const offered = await keysIn(gpg, bytes);
    const matches = withFingerprint(offered, fingerprint).map(({ primary }) => primary);
    if (matches.length === 0) throw noSuchKey(url, fingerprint, offered);
    await gpg(['--import'], bytes);
    const exported = await gpg([...exportFlags(armor), '--', ...matches]);
    if (exported.bytes.length === 0) throw noSuchKey(url, fingerprint, offered);
    return exported.bytes;
  });
}

/** Merges the new copy of a key into a keyring. The keyring's other keys stay. */
export function mergeKey(
  host: Host,
  keyring: Buffer,
  key: Buffer,
  armor: boolean,
): Promise<Buffer> {
  return withGpg(host, async (gpg) => {
    await gpg(['--import'], keyring);
    await gpg(['--import'], key);
    const { bytes } = await gpg(exportFlags(armor));
    return bytes.length > 0 ? bytes : key;
  });
}
