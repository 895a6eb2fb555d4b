import path from 'node:path';
import { failureOrRethrow, TueError } from '../../../../base/error.js';
import { download } from '../../../../host/download.js';
import type { Host } from '../../../../host/process.js';
import { withScratch } from '../../../../host/scratch.js';
import { extractKey } from '../../../../installers/apt/keys.js';
import { urlOf } from '../../../../resolver/expand.js';
import { checkoutOf } from '../../../../schema/entries.js';
import { cloneLocation } from '../../../../vcs/url.js';
import { SHADOW_STORE } from '../../../../vcs/git/fetch-store.js';
import { Fetchers } from '../../../../vcs/fetchers.js';
import type { Rule } from '../rule.js';
import type { Survey } from '../survey.js';

/** As an install would: a clone tells of commits, ranges and sub-dirs too, where a listing of refs cannot. */
async function reach(
  { entry, target }: Survey['branches'][number],
  fetchers: Fetchers,
  scratch: string,
  host: Host,
): Promise<void> {
  if (entry.type === 'apt-key-source') {
    const { 'key-url': url, 'key-fingerprint': fingerprint } = entry.source;
    await extractKey(host, await download(host, url), fingerprint, false, url);
  }
  const checkout = checkoutOf(entry);
  if (!checkout) return;
  const { version, 'sub-dir': folder } = checkout;
  const url = urlOf(checkout, target.dir, host.variables);
  const place = path.join(
    scratch,
    'absent',
    checkout.type,
    'sha256' in checkout ? (checkout.sha256 ?? '') : '',
    cloneLocation(url),
  );
  const preview = await fetchers.inParallel({ ...checkout, url, path: place }, (fetcher) =>
    fetcher.preview({ version }, folder),
  );
  if (!preview.hasFolder) throw new TueError('source', `${url} has no folder '${folder}'`);
}

export const ONLINE_RULES: readonly Rule[] = [
  {
    name: 'unreachable',
    severity: 'error',
    summary: 'With --online: a repository, version, sub-dir or key does not exist',
    online: true,
    check: ({ branches }, host) =>
      withScratch(async (scratch) => {
        const fetchers = new Fetchers(host, {
          staging: scratch,
          jobs: 16,
          store: SHADOW_STORE,
          sparse: false,
        });
        const found = branches.map((branch) =>
          reach(branch, fetchers, scratch, host).then(
            () => [],
            (error: unknown) => [
              { origin: branch.entry.origin, message: failureOrRethrow(error).message },
            ],
          ),
        );
        return (await Promise.all(found)).flat();
      }),
  },
];
