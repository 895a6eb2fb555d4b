import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { deb, quickVenv } from './packages.js';
import { named } from './recipes.js';
import { world } from './world.js';

/** A world whose folder is served on loopback. `faults` holds what the next request for a file meets. */
export async function servedWorld() {
  const w = await world();
  const faults = new Map<string, 'error' | 'silence'>();
  const log = `${w.root}/requests.log`;
  fs.writeFileSync(log, '');
  const server = createServer(({ url, method }, response) => {
    const isPage = url.endsWith('/');
    const file = path.join(w.root, decodeURIComponent(url), isPage ? 'index.html' : '');
    const fault = faults.get(path.basename(file));
    faults.delete(path.basename(file));
    const content = fs.existsSync(file) && !fault ? fs.readFileSync(file) : undefined;
    if (method === 'GET') fs.appendFileSync(log, `${path.basename(file)}\n`);
    if (fault === 'silence') return;
    response.writeHead(content ? 200 : 404, {
      'Content-Type': isPage ? 'text/html' : 'application/octet-stream',
      'Content-Length': content?.length ?? 0,
      'Cache-Control': isPage ? 'no-store' : 'max-age=600',
    });
    response.end(content);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  await w.ok(`echo 'deb [trusted=yes] ${url}/apt ./' > /etc/apt/sources.list`);
  const requested = (pattern: RegExp) =>
    w
      .read('../requests.log')
      .split('\n')
      .filter((name) => pattern.test(name));
  /** A script that fails unless the file is requested while it waits. */
  const awaitRequest = (name: string) =>
    `timeout 60 sh -c 'until grep -q ${name} ${log}; do sleep 0.05; done' || exit 1\n`;
  return { w, url, faults, requested, awaitRequest };
}

/** `publish` moves files into an index. A system batch and then a script come before the pip batch. */
export async function worldWithIndex() {
  const served = await servedWorld();
  const { w, url } = served;
  await quickVenv(w);
  deb(w, 't-first');
  const publish = (index: string, file: string) => {
    const name = path.basename(file);
    const dir = `../${index}/${name.split('-')[0].replace('_', '-')}`;
    const page = w.has(`${dir}/index.html`) ? w.read(`${dir}/index.html`) : '<!DOCTYPE html>';
    w.write({
      [`${dir}/${name}`]: fs.readFileSync(file),
      [`${dir}/index.html`]: `${page}<a href="${name}">${name}</a>`,
    });
  };
  const install = (names: string, script: string) => {
    w.targets({ top: named('system-now t-first', `pip ${names}`), 'top/install.bash': script });
    return w.ok(
      `unset PIP_NO_INDEX PIP_FIND_LINKS; PIP_INDEX_URL=${url}/index tue-get install top`,
    );
  };
  return { ...served, publish, install };
}
