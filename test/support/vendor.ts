import fs from 'node:fs';
import { deb, gpgKey } from './packages.js';
import { world } from './world.js';

/** A world with a signed apt archive, whose key and labels can change as a vendor's do. */
export async function worldWithVendor() {
  // With `file:`, apt would link to the archive's lists instead of keeping a copy.
  const w = await world();
  const fingerprint = await gpgKey(w, 'vendor');
  const source = {
    type: 'apt-key-source',
    'key-url': `file://${w.home}/vendor/key.asc`,
    'key-fingerprint': fingerprint,
    'key-file': '/etc/apt/keyrings/vendor.gpg',
    'repo-url': `copy://${w.home}/vendor`,
    'distribution-extensions': ['stable'],
    'repo-components': ['main'],
    'source-file': 'vendor.list',
  };
  const gpg = (args: string) =>
    w.ok(`gpg --batch --quiet --passphrase '' ${args}; gpgconf --kill gpg-agent`);
  let releases = 0;

  /** Adds a package to the vendor's archive alone, signs the archive, and publishes every key of the world. */
  async function release(name: string, { label = 'Vendor', signer = 'vendor', files = {} } = {}) {
    const others = w.read('../apt/Packages');
    fs.truncateSync(`${w.root}/apt/Packages`);
    const file = deb(w, name, {}, files);
    // apt ignores a list that is no newer than its own copy.
    const date = new Date(Date.now() - 3_600_000 + 60_000 * releases++).toUTCString();
    await w.ok(`index=main/binary-$(dpkg --print-architecture)/Packages; mkdir -p vendor/dists/stable/\${index%/*}
      mv ${file} vendor; cd vendor/dists/stable; cat $WORLD/apt/Packages >> $index
      printf 'Label: ${label}\\nSuite: stable\\nDate: ${date}\\nSHA256:\\n %s %s %s\\n' $(sha256sum < $index | cut -c-64) $(stat -c %s $index) $index |
        gpg --local-user ${signer} --clearsign > InRelease
      gpg --armor --export > ../../key.asc; gpgconf --kill gpg-agent`);
    fs.writeFileSync(`${w.root}/apt/Packages`, others);
  }

  const stanza = (key: string) =>
    `Types: deb\nURIs: copy://${w.home}/vendor/\nSuites: stable\nComponents: main\nSigned-By: ${key}\n`;
  return { w, source, fingerprint, gpg, release, stanza };
}
