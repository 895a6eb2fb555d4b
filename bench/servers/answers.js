// What the hosts answer. Each function takes the workload's folder and a request.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';

const NOT_FOUND = { status: 404, headers: { 'Content-Length': 0 } };

/** Few, large chunks keep the server cheap. */
const CHUNK_BYTES = 256 * 1024;

function fileOf(dir, request) {
  return path.join(dir, new URL(request.url, 'http://host').pathname);
}

function answerWithFile(file, request, extraHeaders) {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return NOT_FOUND;
  const modified = stats.mtime.toUTCString();
  const headers = { ...extraHeaders, 'Last-Modified': modified };
  if (request.headers['if-modified-since'] === modified) return { status: 304, headers };
  headers['Content-Length'] = stats.size;
  if (request.method === 'HEAD') return { status: 200, headers };
  return { status: 200, headers, body: fs.createReadStream(file, { highWaterMark: CHUNK_BYTES }) };
}

function apt(dir, request) {
  return answerWithFile(fileOf(dir, request), request);
}

/** As on PyPI, a client may keep a project's page for ten minutes, and a wheel for good. */
function pip(dir, request) {
  const file = fileOf(dir, request);
  if (file.endsWith('.whl')) {
    return answerWithFile(file, request, { 'Cache-Control': 'max-age=365000000, immutable' });
  }
  const headers = { 'Content-Type': 'text/html', 'Cache-Control': 'max-age=600' };
  return answerWithFile(path.join(file, 'index.html'), request, headers);
}

async function* joined(start, chunks) {
  yield start;
  yield* chunks;
}

/** Git's smart HTTP protocol. It starts `upload-pack` directly, which saves the process of `git http-backend`. */
async function git(dir, request) {
  const [, repository, action] =
    /^(.+)\/(info\/refs|git-upload-pack)$/.exec(fileOf(dir, request)) ?? [];
  if (!repository || !fs.existsSync(repository)) return NOT_FOUND;
  const input = await buffer(request);
  const protocol = request.headers['git-protocol'] ?? '';
  const isGreeting = action === 'info/refs';
  const flags = isGreeting ? ['--stateless-rpc', '--advertise-refs'] : ['--stateless-rpc'];
  const { stdin, stdout } = spawn('git', ['upload-pack', ...flags, repository], {
    env: { PATH: process.env.PATH, GIT_PROTOCOL: protocol },
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  // A greeting reads no input.
  stdin.on('error', () => {});
  stdin.end(request.headers['content-encoding'] === 'gzip' ? gunzipSync(input) : input);

  const type = `application/x-git-upload-pack-${isGreeting ? 'advertisement' : 'result'}`;
  const namesService = isGreeting && !protocol.includes('version=2');
  const start = namesService ? '001e# service=git-upload-pack\n0000' : '';
  // Node drops the output of a process that ends before anything reads from it.
  stdout.on('readable', () => {});
  return { status: 200, headers: { 'Content-Type': type }, body: joined(start, stdout) };
}

export const ANSWERS = { git, apt, pip };
