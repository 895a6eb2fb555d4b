import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import type { World } from './world.js';

/** Serves the remotes of a world on loopback, with `git http-backend` and the LFS batch API. It counts what it sends. */
export async function forge(w: World) {
  const remotes = path.join(w.root, 'remotes');
  let sent = { gitBytes: 0, largeFiles: 0 };

  async function answerGit(request: IncomingMessage, url: URL) {
    const backend = spawn('/usr/bin/git', ['http-backend'], {
      env: {
        GIT_PROJECT_ROOT: remotes,
        GIT_HTTP_EXPORT_ALL: '1',
        REQUEST_METHOD: request.method,
        PATH_INFO: url.pathname,
        QUERY_STRING: url.search.slice(1),
        CONTENT_TYPE: request.headers['content-type'],
        HTTP_CONTENT_ENCODING: request.headers['content-encoding'],
        GIT_PROTOCOL: request.headers['git-protocol'] as string,
      },
    });
    backend.stdin.on('error', () => {});
    request.pipe(backend.stdin);
    const output = await buffer(backend.stdout);
    const end = output.indexOf('\r\n\r\n');
    const head = output.subarray(0, end).toString();
    const body = output.subarray(end + 4);
    sent.gitBytes += body.length;
    const status = Number(/^Status: (\d+)/m.exec(head)?.[1] ?? 200);
    return { status, type: /^Content-Type: (.*)/m.exec(head)?.[1] ?? 'text/plain', body };
  }

  async function answer(request: IncomingMessage) {
    const url = new URL(request.url, `http://${request.headers.host}`);
    const [, name, id] = /^\/(.+)\.git\/info\/lfs\/objects\/(\w+)$/.exec(url.pathname) ?? [];
    if (!name) return answerGit(request, url);
    if (id === 'batch') {
      const objects = JSON.parse(String(await buffer(request))).objects.map(({ oid, size }) => ({
        oid,
        size,
        actions: { download: { href: new URL(oid, url).href } },
      }));
      const body = JSON.stringify({ objects });
      return { status: 200, type: 'application/vnd.git-lfs+json', body };
    }
    const file = path.join(remotes, name, '.git/lfs/objects', id.slice(0, 2), id.slice(2, 4), id);
    if (!fs.existsSync(file)) return { status: 404, type: 'text/plain', body: '' };
    sent.largeFiles++;
    return { status: 200, type: 'application/octet-stream', body: fs.readFileSync(file) };
  }

  const server = createServer(async (request, response) => {
    const { status, type, body } = await answer(request);
    response.writeHead(status, { 'Content-Type': type }).end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());

  /** What the server has sent since the last call. */
  const takeSent = () => {
    const taken = sent;
    sent = { gitBytes: 0, largeFiles: 0 };
    return taken;
  };
  return { address: `127.0.0.1:${server.address().port}`, takeSent };
}
