import { TueError } from '../../base/error.js';
import { PLAIN_LOCALE, type Host, type Outcome } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';

interface Key {
  primary: string;
  /** With those of its subkeys. */
  fingerprints: string[];
  expired: boolean;
}

type Gpg = (args: readonly string[], input?: Buffer) => Promise<Outcome>;

/** In a home of its own: the user's keyring has no part in this. */
function withGpg<Result>(host: Host, work: (gpg: Gpg) => Promise<Result>): Promise<Result> {
  return withScratch((home) =>
    work((args, input) =>
      host.attempt(
        ['gpg', '--homedir', home, '--batch', '--no-autostart', '--no-options', ...args],
        {
          input,
          variables: PLAIN_LOCALE,
        },
      ),
    ),
  );
}

async function keysIn(gpg: Gpg, bytes: Buffer): Promise<Key[]> {
  const { stdout } = await gpg(
    ['--with-colons', '--with-subkey-fingerprint', '--show-keys'],
    bytes,
  );
  return stdout.split(/^(?=pub:)/m).flatMap((block) => {
    const fingerprints = [...block.matchAll(/^fpr:+(\w+)/gm)].map(
      ([, fingerprint = '']) => fingerprint,
    );
    const [primary] = fingerprints;
    return primary ? [{ primary, fingerprints, expired: block.startsWith('pub:e:') }] : [];
  });
}

function matching(keys: readonly Key[], fingerprint: string): Key[] {
  return keys.filter(({ fingerprints }) =>
    fingerprints.some((candidate) => candidate.endsWith(fingerprint)),
  );
}

/** apt reads a `.asc` file as armored, and any other as binary. */
export function wantsArmor(keyFile: string): boolean {
  return keyFile.endsWith('.asc');
}

export async function holdsValidKey(
  host: Host,
  bytes: Buffer,
  fingerprint: string,
): Promise<boolean> {
  return withGpg(host, async (gpg) =>
    matching(await keysIn(gpg, bytes), fingerprint).some(({ expired }) => !expired),
  );
}

/** Only the keys with that fingerprint: any other in the download would be trusted unchecked. */
export function extractKey(
  host: Host,
  bytes: Buffer,
  fingerprint: string,
  armor: boolean,
  url: string,
): Promise<Buffer> {
  return withGpg(host, async (gpg) => {
    const offered = await keysIn(gpg, bytes);
    const wanted = matching(offered, fingerprint).map(({ primary }) => primary);
    await gpg(['--import'], bytes);
    const exported =
      wanted.length > 0
        ? await gpg([...(armor ? ['--armor'] : []), '--export', '--', ...wanted])
        : undefined;
    if (exported?.bytes.length) return exported.bytes;
    const found =
      offered.length > 0
        ? `it holds ${offered.map(({ primary }) => primary).join(', ')}`
        : 'it holds no key at all';
    throw new TueError(
      'package',
      `${url} has no key with the fingerprint ${fingerprint}; ${found}`,
      {
        hint: "Nothing was stored. Compare the fingerprint with the one that the archive's owner publishes.",
      },
    );
  });
}

/** A keyring with the new copy of a key merged in. Other keys that the keyring held stay. */
export function mergeKey(
  host: Host,
  keyring: Buffer,
  key: Buffer,
  armor: boolean,
): Promise<Buffer> {
  return withGpg(host, async (gpg) => {
    await gpg(['--import'], keyring);
    await gpg(['--import'], key);
    const { bytes } = await gpg([...(armor ? ['--armor'] : []), '--export']);
    return bytes.length > 0 ? bytes : key;
  });
}
