import fs from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Host } from '../../../src/host/process.js';
import { holdsValidKey } from '../../../src/installers/apt/keys.js';
import { world } from '../../support/world.js';

const DAY_MS = 24 * 60 * 60 * 1000;

it("notices that a key has expired since gpg's answer was kept", async () => {
  const w = await world({ empty: true });
  vi.stubEnv('XDG_CACHE_HOME', `${w.home}/.cache`);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    vi.restoreAllMocks();
  });
  const listing =
    await w.ok(`gpg --batch --quiet --passphrase '' --quick-generate-key vendor ed25519 sign 2d
    gpg --export > key.gpg; gpg --with-colons --list-keys; gpgconf --kill gpg-agent`);
  const [, fingerprint] = /^fpr:+(\w+)/m.exec(listing);
  const key = fs.readFileSync(`${w.home}/key.gpg`);
  const host = new Host({ debug() {} }, { ...w.variables, _TUE_LOCKS: w.dir });

  expect(await holdsValidKey(host, key, fingerprint)).toBe(true);
  expect(w.list('.cache/tue/answers')).toHaveLength(1);
  expect(await holdsValidKey(host, key, 'A'.repeat(40))).toBe(false);
  expect(await holdsValidKey(host, key.subarray(0, 20), fingerprint)).toBe(false);

  vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3 * DAY_MS);
  expect(await holdsValidKey(host, key, fingerprint)).toBe(false);
});
