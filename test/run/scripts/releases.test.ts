import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { recipe } from '../../support/recipes.js';
import { serve } from '../../support/server.js';
import { world } from '../../support/world.js';

async function listen(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

describe('with a stand-in for GitHub', () => {
  it("the manual's example gives a program from a private release, and the token stays with the API", async () => {
    const storage = await serve({ '/tool': '#!/bin/sh\necho it runs\n', '/tool.txt': 'notes' });
    const api = await listen(({ url = '', headers }, response) => {
      const assets = ['tool', 'other-tool', 'tool.txt'].map((name) => ({
        name,
        url: `${api}/assets/${name}`,
        browser_download_url: `${api}/public/${name}`,
      }));
      const location = storage.url.replace('127.0.0.1', 'localhost') + url.replace('/assets', '');
      if (headers.authorization !== 'Bearer hush' || url.startsWith('/public'))
        response.writeHead(404).end();
      else if (headers.accept === 'application/octet-stream')
        response.writeHead(302, { location }).end();
      else response.end(JSON.stringify({ assets }));
    });
    const w = await world();
    w.targets({
      'top/install.bash': `[[ -x $TUE_BIN/tool ]] || tue-install-get-releases team/tool 'tool$' "$TUE_BIN"
        tue-install-get-releases team/tool txt ~/notes`,
    });
    expect(await w.fails('tue-get install top', 1, { GITHUB_API_URL: api })).toMatch(
      /HTTP 404[^]*set GITHUB_TOKEN/,
    );
    await w.ok('tue-get install top', { GITHUB_API_URL: api, GITHUB_TOKEN: 'hush' });
    expect(await w.ok('.tue/bin/tool; stat -c %a notes/tool.txt')).toBe('it runs\n644');
    expect(storage.requests.map(({ url, headers }) => [url, headers.authorization])).toEqual([
      ['/tool', undefined],
      ['/tool.txt', undefined],
    ]);
  });

  it('a rate limit is named with its end, for a release and for any other download', async () => {
    const api = await listen(({ url }, response) => {
      if (url === '/a.tgz') response.writeHead(429, { 'Retry-After': '3600' }).end();
      else
        response
          .writeHead(403, { 'X-RateLimit-Remaining': '0', 'X-RateLimit-Reset': '2000000000' })
          .end();
    });
    const w = await world();
    w.targets({
      'top/install.bash': 'tue-install-get-releases team/tool tool ~/got',
      archive: recipe({ type: 'tar', url: `${api}/a.tgz` }),
    });
    expect(await w.fails('tue-get install top', 1, { GITHUB_API_URL: api, TZ: 'UTC' })).toMatch(
      /rate limit is reached \(HTTP 403\)[^]*after 2033-05-18 03:33:20\. With GITHUB_TOKEN/,
    );
    expect(await w.fails('tue-get install archive')).toMatch(
      /rate limit is reached \(HTTP 429\)[^]*Try again after/,
    );
  });
});
